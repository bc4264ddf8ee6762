// SPDX-License-Identifier: GPL-3.0-or-later
// Transposes of square tiles whose rows have 16 bytes.
#if defined(DWBF_VECTOR_TILES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_VECTOR_TILES_INL_H
#undef DWBF_VECTOR_TILES_INL_H
#else
#define DWBF_VECTOR_TILES_INL_H
#endif

#include "vector/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

//! As many vectors as 16 bytes have lanes. Each 16 bytes of them are a tile of their own.
template <class D>
using tile_rows = hn::Vec<D>[16 / sizeof(hn::TFromD<D>)]; // NOLINT(*-avoid-c-arrays)

template <class D>
HWY_INLINE void transpose_tiles(D d, tile_rows<D>& v)
{
    constexpr std::size_t tile = 16 / sizeof(hn::TFromD<D>);
    tile_rows<D> w;
#pragma GCC unroll 4
    for (std::size_t round = 1; round < tile; round *= 2) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < tile / 2; ++i) {
            w[2 * i] = hn::InterleaveLower(d, v[i], v[i + tile / 2]);
            w[2 * i + 1] = hn::InterleaveUpper(d, v[i], v[i + tile / 2]);
        }
#pragma GCC unroll 16
        for (std::size_t i = 0; i < tile; ++i)
            v[i] = w[i];
    }
}

//! Both arrays need room for 16 bytes past their ends.
inline void
transpose_bytes(const std::int8_t* in, std::size_t rows, std::size_t columns, std::int8_t* out)
{
    const hn::Full128<std::int8_t> d;
    // The last rows go first, so that the others overwrite what those spill.
    for (auto row = (rows + 15) / 16 * 16; row > 0;) {
        row -= 16;
        for (std::size_t column = 0; column < columns; column += 16) {
            tile_rows<decltype(d)> v;
#pragma GCC unroll 16
            for (std::size_t i = 0; i < 16; ++i)
                v[i] = hn::LoadU(d, in + std::min(row + i, rows - 1) * columns + column);
            transpose_tiles(d, v);
#pragma GCC unroll 16
            for (std::size_t i = 0; i < 16; ++i)
                if (column + i < columns)
                    hn::StoreU(v[i], d, out + (column + i) * rows + row);
        }
    }
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
