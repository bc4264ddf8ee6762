// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

namespace gr::dwbf {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);

//! The lowest bits of `count` bytes, eight at most; the first byte gives bit 0.
inline std::uint8_t pack_byte(const std::uint8_t* bits, std::size_t count = 8)
{
    std::uint64_t bytes = 0;
    std::memcpy(&bytes, bits, count);
    return static_cast<std::uint8_t>((bytes & 0x0101010101010101U) * 0x0102040810204080U >> 56);
}

//! Eight bytes that are 0 or 1; the first gives bit 7.
inline std::uint8_t pack_highest_first(const std::uint8_t* bits)
{
    std::uint64_t bytes = 0;
    std::memcpy(&bytes, bits, 8);
    return static_cast<std::uint8_t>(bytes * 0x8040201008040201U >> 56);
}

//! How many soft values do not have their bit's sign, which is positive for 1.
inline long count_corrected(const float* soft, const std::uint8_t* bits, std::size_t count)
{
    long corrected = 0;
    // Sums of bytes, since a vector holds four times as many.
    for (std::size_t first = 0; first < count; first += 240) {
        std::uint8_t part = 0;
        for (auto i = first, end = std::min(first + 240, count); i < end; ++i)
            part += (soft[i] > 0 ? 1 : 0) ^ bits[i];
        corrected += part;
    }
    return corrected;
}

inline constexpr auto unpacked_bytes = [] {
    std::array<std::uint64_t, 256> table{};
    for (std::uint64_t value = 0; value < table.size(); ++value)
        for (unsigned bit = 0; bit < 8; ++bit)
            table[value] |= (value >> bit & 1) << (8 * bit);
    return table;
}();

//! Writes `count` bits, one per byte, from packed bytes that lie `stride` apart.
inline void
unpack_bits(const std::uint8_t* packed, std::size_t stride, std::size_t count, std::uint8_t* bits)
{
#pragma GCC unroll 4
    for (; count >= 8; count -= 8, bits += 8, packed += stride)
        std::memcpy(bits, &unpacked_bytes[*packed], 8);
    for (std::size_t i = 0; i < count; ++i)
        bits[i] = *packed >> i & 1;
}

} // namespace gr::dwbf
