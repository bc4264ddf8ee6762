// SPDX-License-Identifier: GPL-3.0-or-later
// What is done with decided bits, which take a byte each and are 0 or 1.
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::dwbf {

//! Fills `count` bytes. The first of each eight bits is the highest.
void pack_highest_first(const std::uint8_t* bits, std::size_t count, std::uint8_t* bytes);

//! The reverse. Fills 8 * `count` bits.
inline void unpack_highest_first(const std::uint8_t* bytes, std::size_t count, std::uint8_t* bits)
{
    for (std::size_t i = 0; i < count; ++i)
        for (std::size_t b = 0; b < 8; ++b)
            bits[8 * i + b] = bytes[i] >> (7 - b) & 1;
}

//! How many soft values do not have their bit's sign, which is positive for 1 unless `inverted`.
long count_corrected(const float* soft,
                     const std::uint8_t* bits,
                     std::size_t count,
                     bool inverted = false);

} // namespace gr::dwbf
