// SPDX-License-Identifier: GPL-3.0-or-later
// Notices when flips would lead back to an earlier word.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::dwbf {

/*!
 * \brief Remembers the words of one frame by a 64-bit fingerprint.
 *
 * A word's fingerprint is the XOR of mark(n) over the bits n in which it differs from
 * the first hard decision, so a set of flips changes it by the XOR of their marks.
 */
class loop_detector
{
public:
    //! SplitMix64's output function.
    static std::uint64_t mark(std::uint64_t bit)
    {
        auto x = (bit + 1) * 0x9E3779B97F4A7C15U;
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9U;
        x = (x ^ x >> 27) * 0x94D049BB133111EBU;
        return x ^ x >> 31;
    }

    static std::uint64_t change_of(const std::vector<std::uint32_t>& flips)
    {
        std::uint64_t change = 0;
        for (const auto bit : flips)
            change ^= mark(bit);
        return change;
    }

    void start() { d_seen.assign(1, 0); }

    bool would_repeat(std::uint64_t change) const
    {
        return std::find(d_seen.begin(), d_seen.end(), d_seen.back() ^ change) != d_seen.end();
    }

    void advance(std::uint64_t change) { d_seen.push_back(d_seen.back() ^ change); }

private:
    std::vector<std::uint64_t> d_seen{ 0 };
};

} // namespace gr::dwbf
