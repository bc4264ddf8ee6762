// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a shuffle_network.
#if defined(DWBF_VECTOR_SHUFFLE_NETWORK_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_VECTOR_SHUFFLE_NETWORK_INL_H
#undef DWBF_VECTOR_SHUFFLE_NETWORK_INL_H
#else
#define DWBF_VECTOR_SHUFFLE_NETWORK_INL_H
#endif

#include "vector/nodes-inl.h"
#include "vector/shuffle_network.h"
#include "vector/tiles-inl.h"

#include <optional>

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

class network_pass
{
    using T = std::int8_t;
    using D = tag_of<T>;
    static constexpr std::size_t lanes = lanes_of<T>;
    static constexpr std::size_t parts = lanes / 16;

public:
    //! `out` must reach to the end of a tile.
    static HWY_NOINLINE void run(const shuffle_network& net, const T* in, T* out)
    {
        const T* controls = net.controls.front().bytes.data();
        const auto stride = shuffle_network::padded(net.column_rows) * lanes;
        T* const columns = room(2 * (16 / parts + 3) * stride);
        // Column c of a tile's part goes to part c % parts of a row of problem c / parts.
        const auto place = [&](std::size_t tile, std::size_t c) DWBF_BODY {
            return columns + c / parts * stride + tile * parts * lanes + c % parts * 16;
        };

        const auto* reads = net.reads.data();
        for (std::size_t tile = 0, tiles = net.reads.size() / 16; tile < tiles; ++tile) {
            shuffle_and_spread(
                controls, [&](std::size_t i) DWBF_BODY { return load(in + reads[16 * tile + i]); },
                [&](std::size_t c, vec<T> v) DWBF_BODY { store_parts(D(), v, place(tile, c)); });
        }
        for (std::size_t problem = 0; problem < 16 / parts; ++problem)
            controls = route(controls, columns + problem * stride, net.column_rows,
                             columns + 16 / parts * stride);
        for (std::size_t tile = 0, tiles = net.output_tiles; tile < tiles; ++tile) {
            spread_and_shuffle(
                controls, [&](std::size_t c) DWBF_BODY { return load_parts(D(), place(tile, c)); },
                out + 16 * tile * lanes);
        }
    }

private:
    //! Grows once per thread. All planes share it, so it stays in the nearest cache.
    static T* room(std::size_t bytes)
    {
        thread_local std::optional<buffer<T>> held;
        thread_local std::size_t size = 0;
        if (!held || bytes > size) {
            held.emplace(bytes, 0);
            size = bytes;
        }
        return held->data();
    }

    //! A vector's 16-byte parts, one vector apart.
    template <class Tag>
    static HWY_INLINE void store_parts(Tag d, hn::Vec<Tag> v, T* to)
    {
        if constexpr (hn::MaxLanes(Tag()) == 16) {
            hn::StoreU(v, d, to);
        } else {
            const hn::Half<Tag> half;
            store_parts(half, hn::LowerHalf(half, v), to);
            store_parts(half, hn::UpperHalf(half, v), to + hn::MaxLanes(half) / 16 * lanes);
        }
    }

    template <class Tag>
    static HWY_INLINE hn::Vec<Tag> load_parts(Tag d, const T* from)
    {
        if constexpr (hn::MaxLanes(Tag()) == 16) {
            return hn::LoadU(d, from);
        } else {
            const hn::Half<Tag> half;
            return hn::Combine(d, load_parts(half, from + hn::MaxLanes(half) / 16 * lanes),
                               load_parts(half, from));
        }
    }

    static HWY_INLINE vec<T> shuffle(vec<T> v, const T*& controls)
    {
        return hn::TableLookupBytesOr0(v, load(std::exchange(controls, controls + lanes)));
    }

    //! Rows that lie sizeof(Unit) apart exchange every other Unit.
    template <class Unit, std::uint32_t Rows>
    static HWY_INLINE void exchange(vec<T>* rows)
    {
        constexpr auto apart = sizeof(Unit);
        repeat<Rows / 2>(0, Rows / 2, [&](std::size_t pair) DWBF_BODY {
            auto* row = rows + pair / apart * 2 * apart + pair % apart;
            const auto upper = as<Unit>(row[0]);
            const auto lower = as<Unit>(row[apart]);
            row[0] = as<T>(hn::OddEven(lower, upper));
            row[apart] = as<T>(hn::OddEven(upper, lower));
        });
    }

    //! Byte b of row r goes to row r ^ b. Half a tile at a time, so that few registers spill.
    static HWY_INLINE void spread(tile_rows<D>& v)
    {
        repeat<2>(0, 2, [&](std::size_t half) DWBF_BODY {
            exchange<std::uint8_t, 8>(v + 8 * half);
            exchange<std::uint16_t, 8>(v + 8 * half);
            exchange<std::uint32_t, 8>(v + 8 * half);
        });
        exchange<std::uint64_t, 16>(v);
    }

    template <class Read, class Write>
    static HWY_INLINE void shuffle_and_spread(const T*& controls, Read read, Write write)
    {
        tile_rows<D> v;
        repeat<16>(0, 16, [&](std::size_t i) DWBF_BODY { v[i] = shuffle(read(i), controls); });
        spread(v);
        repeat<16>(0, 16, [&](std::size_t i) DWBF_BODY { write(i, v[i]); });
    }

    template <class Read>
    static HWY_INLINE void spread_and_shuffle(const T*& controls, Read read, T* out)
    {
        tile_rows<D> v;
        repeat<16>(0, 16, [&](std::size_t i) DWBF_BODY { v[i] = read(i); });
        spread(v);
        repeat<16>(0, 16, [&](std::size_t i) DWBF_BODY {
            store(shuffle(v[i], controls), out + i * lanes);
        });
    }

    template <std::uint32_t Rows>
    static HWY_INLINE void route_directly(const T*& controls, T* rows, std::size_t count)
    {
        if constexpr (Rows > 1) {
            if (count < Rows)
                return route_directly<Rows - 1>(controls, rows, count);
        }
        vec<T> v[Rows]; // NOLINT(*-avoid-c-arrays)
        repeat<Rows>(0, Rows, [&](std::size_t i) DWBF_BODY { v[i] = load(rows + i * lanes); });
        for (std::size_t row = 0; row < Rows; ++row) {
            auto found = shuffle(v[0], controls);
            repeat<Rows>(1, Rows, [&](std::size_t i) DWBF_BODY {
                found = hn::Or(found, shuffle(v[i], controls));
            });
            store(found, rows + row * lanes);
        }
    }

    static HWY_NOINLINE const T* route_one_tile(const T* controls, T* rows)
    {
        tile_rows<D> v;
        shuffle_and_spread(
            controls, [&](std::size_t i) DWBF_BODY { return load(rows + i * lanes); },
            [&](std::size_t c, vec<T> row) DWBF_BODY { v[c] = shuffle(row, controls); });
        spread_and_shuffle(controls, [&](std::size_t c) DWBF_BODY { return v[c]; }, rows);
        return controls;
    }

    //! In place. Returns the controls that follow its own.
    static HWY_NOINLINE const T* route(const T* controls, T* rows, std::size_t count, T* spare)
    {
        constexpr auto most_direct = shuffle_network::most_direct_rows;
        if (count <= most_direct) {
            route_directly<most_direct>(controls, rows, count);
            return controls;
        }
        if (count <= 16)
            return route_one_tile(controls, rows);
        const auto tiles = (count + 15) / 16;
        const auto stride = shuffle_network::padded(tiles) * lanes;
        for (std::size_t tile = 0; tile < tiles; ++tile) {
            shuffle_and_spread(
                controls,
                [&](std::size_t i) DWBF_BODY { return load(rows + (16 * tile + i) * lanes); },
                [&](std::size_t c, vec<T> v)
                    DWBF_BODY { store(v, spare + c * stride + tile * lanes); });
        }
        for (std::size_t c = 0; c < 16; ++c)
            controls = route(controls, spare + c * stride, tiles, spare + 16 * stride);
        for (std::size_t tile = 0; tile < tiles; ++tile) {
            spread_and_shuffle(
                controls,
                [&](std::size_t c) DWBF_BODY { return load(spare + c * stride + tile * lanes); },
                rows + 16 * tile * lanes);
        }
        return controls;
    }
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
