// SPDX-License-Identifier: GPL-3.0-or-later
// The sequence of a linear feedback shift register.
#pragma once

#include <cstdint>
#include <vector>

namespace gr::dwbf {

/*!
 * A shift register's sequence, one bit a byte. It opens with `first`, and each further bit is the
 * sum of those that lie `delays` before it.
 */
inline std::vector<std::uint8_t> scrambling_sequence(std::vector<std::uint8_t> first,
                                                     const std::vector<std::size_t>& delays,
                                                     std::size_t length)
{
    while (first.size() < length) {
        std::uint8_t bit = 0;
        for (const auto delay : delays)
            bit ^= first.at(first.size() - delay);
        first.push_back(bit);
    }
    first.resize(length);
    return first;
}

} // namespace gr::dwbf
