// SPDX-License-Identifier: GPL-3.0-or-later
// Packs bits of a byte each into eight a byte, and back.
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

inline constexpr auto unpacked_bytes = [] {
    std::array<std::uint64_t, 256> table{};
    for (std::uint64_t value = 0; value < table.size(); ++value)
        for (unsigned bit = 0; bit < 8; ++bit)
            table[value] |= (value >> bit & 1) << (8 * bit);
    return table;
}();

//! Writes `count` bits, one per byte, from packed bytes.
inline void unpack_bits(const std::uint8_t* packed, std::size_t count, std::uint8_t* bits)
{
#pragma GCC unroll 4
    for (; count >= 8; count -= 8, bits += 8, ++packed)
        std::memcpy(bits, &unpacked_bytes[*packed], 8);
    for (std::size_t i = 0; i < count; ++i)
        bits[i] = *packed >> i & 1;
}

} // namespace gr::dwbf
