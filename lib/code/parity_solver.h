// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/triangular_form.h"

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

    //! As many checks as H's rank, of which all others are sums.
    const index_list& independent_checks() const { return d_independent; }

private:
    void substitute(std::uint8_t* word) const;

    const graph& d_graph;
    triangular_form d_form;
    //! Row i: which leftover checks add up to gap bit i.
    bit_matrix d_gap_inverse;
    index_list d_independent;
};

} // namespace gr::dwbf
