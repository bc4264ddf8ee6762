// SPDX-License-Identifier: GPL-3.0-or-later
// Moves frames between rows, as callers hold them, and lanes.
#if defined(DWBF_VECTOR_TRANSPOSE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_VECTOR_TRANSPOSE_INL_H
#undef DWBF_VECTOR_TRANSPOSE_INL_H
#else
#define DWBF_VECTOR_TRANSPOSE_INL_H
#endif

#include "vector/nodes-inl.h"
#include "vector/tiles-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

/*!
 * Holds new frames in rows, and deals them out to any lanes.
 *
 * Rows are transposed a tile at a time: as many frames as have one value each in 16
 * bytes. A byte shuffle then sends a node's 16 bytes to the frames' lanes, so the cost
 * follows the number of new frames and not the number of lanes.
 */
template <class T>
class frame_dealer
{
    static constexpr std::uint32_t lanes = lanes_of<T>;
    static constexpr std::uint32_t tile = 16 / sizeof(T);
    static constexpr std::uint8_t nothing = 0x80;

public:
    frame_dealer(std::uint32_t bits, T erasure)
        : d_stride((bits / lanes + 2) * std::size_t{ lanes }),
          d_rows(d_stride * lanes, erasure),
          d_tiles(std::size_t{ lanes } * lanes, 0),
          d_routes(std::size_t{ lanes } * lanes / tile * sizeof(T), nothing)
    {
    }

    //! Where to write the next frame.
    T* next_row() const { return d_rows.data() + d_count * d_stride; }

    //! Accepts the frame in next_row() for this lane.
    void assign(std::uint32_t lane)
    {
        auto* route = d_routes.data() + (d_count / tile * lanes + lane) * sizeof(T);
        for (std::uint32_t byte = 0; byte < sizeof(T); ++byte)
            route[byte] = d_count % tile * sizeof(T) + byte;
        d_fresh |= lane_bits{ 1 } << lane;
        ++d_count;
    }

    //! Calls the kernel's installer for every node, and forgets the frames.
    template <class Kernel>
    void deal(std::size_t nodes, const Kernel& kernel)
    {
        const auto tiles = (d_count + tile - 1) / tile;
        if (tiles == 1)
            deal_tiles<1>(nodes, kernel, tiles);
        else if (tiles == 2)
            deal_tiles<2>(nodes, kernel, tiles);
        else if (tiles > 2)
            deal_tiles<0>(nodes, kernel, tiles);
        std::fill_n(d_routes.data(), tiles * lanes * sizeof(T), nothing);
        d_count = 0;
        d_fresh = 0;
    }

private:
    //! `Tiles` is the number of tiles, or 0 for any.
    template <std::size_t Tiles, class Kernel>
    HWY_NOINLINE void deal_tiles(std::size_t nodes, const Kernel& kernel, std::size_t given)
    {
        const auto tiles = Tiles > 0 ? Tiles : given;
        const auto install = kernel.installer(mask_of<T>(d_fresh));
        const auto* routes = d_routes.data();
        T* transposed = d_tiles.data();
        for (std::size_t first = 0; first < nodes; first += lanes) {
            for (std::size_t t = 0; t < tiles; ++t)
                transpose(d_rows.data() + t * tile * d_stride + first,
                          transposed + t * tile * lanes);
            const auto deal_node = [&](std::size_t i) DWBF_BODY {
                const T* column = transposed + i % tile * lanes + i / tile * tile;
                auto bytes = splat<std::uint8_t>(0);
                for (std::size_t t = 0; t < tiles; ++t) {
                    const auto frames = hn::LoadDup128(tag_of<T>(), column + t * tile * lanes);
                    const auto route = load(routes + t * lanes * sizeof(T));
                    bytes = hn::Or(bytes, hn::TableLookupBytesOr0(as<std::uint8_t>(frames), route));
                }
                install(lane_node<T>(first + i), as<T>(bytes));
            };
            const auto count = std::min<std::size_t>(lanes, nodes - first);
            std::size_t done = 0;
            for (; Tiles > 0 && done + tile <= count; done += tile) {
#pragma GCC unroll 16
                for (std::size_t i = 0; i < tile; ++i)
                    deal_node(done / tile * tile + i);
            }
#pragma GCC unroll 1
            for (; done < count; ++done)
                deal_node(done);
        }
    }

    //! Transposes within each 16 bytes of a vector from each of `tile` rows.
    HWY_INLINE void transpose(const T* rows, T* out) const
    {
        tile_rows<tag_of<T>> v;
        HWY_UNROLL(16)
        for (std::size_t i = 0; i < tile; ++i)
            v[i] = load(rows + i * d_stride);
        transpose_tiles(tag_of<T>(), v);
        HWY_UNROLL(16)
        for (std::size_t i = 0; i < tile; ++i)
            store(v[i], out + i * lanes);
    }

    std::size_t d_stride;
    buffer<T> d_rows;
    buffer<T> d_tiles;
    buffer<std::uint8_t> d_routes;
    std::size_t d_count = 0;
    lane_bits d_fresh = 0;
};

/*!
 * Reads some of each frame's decisions out of its lane.
 *
 * They are packed into the bits of their lanes, and transposed so that each 16 bytes hold 128
 * decisions of one frame. Those are the masks that unpack() writes out as bytes.
 */
template <class Kernel>
class word_collector
{
    using T = typename Kernel::T;
    using U = std::make_unsigned_t<T>;
    static constexpr std::size_t lanes = lanes_of<T>;
    static constexpr std::size_t tile = 16 / sizeof(T);
    static constexpr std::size_t in_lane = 8 * sizeof(T);
    static constexpr std::size_t in_tile = tile * in_lane;

public:
    explicit word_collector(const index_list& bits)
        : d_count(bits.size()),
          d_places((d_count + in_tile - 1) / in_tile * in_tile, 0),
          d_packed(d_places.size() / in_lane * lanes, 0)
    {
        for (std::size_t i = 0; i < d_count; ++i)
            d_places[i] = bits[i] * lanes;
    }

    HWY_NOINLINE void pack(const T* words)
    {
        T* packed = d_packed.data();
        for (const auto *places = d_places.data(), *end = places + d_places.size();
             places != end;) {
            tile_rows<tag_of<T>> v;
            for (auto& row : v) {
                row = splat<T>(0);
                repeat<in_lane>(0, in_lane, [&](std::size_t i) DWBF_BODY {
                    const auto weight = as<T>(splat(static_cast<U>(U{ 1 } << i)));
                    row = add_if(Kernel::decision(load(words + *places++)), row, weight);
                });
            }
            transpose_tiles(tag_of<T>(), v);
            repeat<tile>(0, tile,
                         [&](std::size_t i) DWBF_BODY { store(v[i], packed + i * lanes); });
            packed += tile * lanes;
        }
    }

    //! Writes the lane's decisions, from what pack() saw last.
    void unpack(std::uint32_t lane, std::uint8_t* out) const
    {
        const tag_of<std::uint8_t> bytes;
        constexpr std::size_t step = lanes_of<std::uint8_t>;
        const T* first = d_packed.data() + lane % tile * lanes + lane / tile * tile;
        const auto from = [=](std::size_t i) DWBF_BODY {
            const auto* bits =
                reinterpret_cast<const std::uint8_t*>(first + i / in_tile * tile * lanes);
            return hn::IfThenElseZero(hn::LoadMaskBits(bytes, bits + i % in_tile / 8),
                                      splat<std::uint8_t>(1));
        };
        const std::size_t whole = d_count / step * step;
        for (std::size_t i = 0; i < whole; i += step)
            store(from(i), out + i);
        if (whole == d_count)
            return;
        std::array<std::uint8_t, step> rest{};
        store(from(whole), rest.data());
        std::copy_n(rest.data(), d_count - whole, out + whole);
    }

private:
    std::size_t d_count;
    index_list d_places;
    buffer<T> d_packed;
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
