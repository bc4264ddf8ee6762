// SPDX-License-Identifier: GPL-3.0-or-later
// Encodes any code, by solving its checks one parity bit at a time.
#pragma once

#include "code/gap_inverse.h"

namespace gr::dwbf {

//! The columns of a matrix of this width that `columns` does not list, ascending.
index_list other_columns(std::uint32_t width, const index_list& columns);

//! Computes a word's parity bits from its other bits. Keeps a reference to H.
class parity_solver
{
public:
    //! Refuses parity columns that are linearly dependent.
    parity_solver(const graph& h, const index_list& parity_bits);

    //! Overwrites the parity bits of a word of one bit per byte.
    void solve(std::uint8_t* word) const;

    //! The same for up to 64 words at once: bit i of words[n] is column n of word i.
    void solve(std::vector<std::uint64_t>& words, std::size_t count = 64) const;

    //! As many checks as H's rank, of which all others are sums.
    index_list independent_checks() const;

private:
    void substitute(std::uint8_t* word) const;

    const graph& d_graph;
    triangular_form d_form;
    gap_inverse d_gap;
};

} // namespace gr::dwbf
