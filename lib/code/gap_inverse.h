// SPDX-License-Identifier: GPL-3.0-or-later
// The dense step of encoding, for the parity bits that no single check determines.
#pragma once

#include "code/triangular_form.h"

#include <algorithm>
#include <array>

namespace gr::dwbf {

//! The dense part of encoding: from what the leftover checks miss to the gap bits that are wrong.
class gap_inverse
{
public:
    //! Refuses parity columns that are linearly dependent.
    gap_inverse(const graph& h, const triangular_form& form);

    //! Which leftover checks determine the gap. The others are sums of these and of the steps'.
    const index_list& independent() const { return d_independent; }

    //! `missed(i)` is the parity of leftover check i. Calls flip(j, wrong) for each gap bit j.
    template <class Missed, class Flip>
    void correct(Missed missed, Flip flip) const
    {
        std::array<std::uint64_t, max_rows / 64> wrong; // NOLINT(*-member-init): mostly unused
        const auto words = d_rows.words();
        std::fill_n(wrong.begin(), words, 0);
        const auto gap = d_independent.size();
        for (std::size_t first = 0; first < gap; first += 64) {
            std::uint64_t failing = 0;
            for (auto i = first; i < std::min(first + 64, gap); ++i)
                failing |= std::uint64_t{ missed(d_independent[i]) } << (i - first);
            for (; failing != 0; failing &= failing - 1) {
                const auto* row = d_rows.row(d_independent[first + __builtin_ctzll(failing)]);
                for (std::size_t w = 0; w < words; ++w)
                    wrong[w] ^= row[w];
            }
        }
        for (std::size_t j = 0; j < gap; ++j)
            flip(j, static_cast<std::uint8_t>(wrong[j / 64] >> (j % 64) & 1));
    }

private:
    //! Row i: the gap bits that change with leftover check i.
    bit_matrix d_rows;
    index_list d_independent;
};

} // namespace gr::dwbf
