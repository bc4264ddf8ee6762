// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/gap_inverse.h"

#include "code/fail.h"

namespace gr::dwbf {

gap_inverse::gap_inverse(const graph& h, const triangular_form& form)
    : d_rows(form.gap_bits.empty() ? 0 : form.leftover_checks.size(), form.gap_bits.size())
{
    const auto gap = form.gap_bits.size();
    const auto checks = form.leftover_checks.size();
    if (gap == 0)
        return;

    // An identity matrix beside the system, from a word boundary, records the row sums.
    const auto record = (gap + 63) / 64 * 64;
    auto system = form.reduce_leftover(h, form.gap_bits, record - gap + checks);
    for (std::size_t row = 0; row < checks; ++row)
        system.set(row, record + row);

    const auto pivots = system.eliminate(gap, true);
    for (std::size_t row = 0; row < checks; ++row) {
        if (pivots[row] == no_index)
            continue;
        for (auto w = record / 64; w < system.words(); ++w)
            for (auto ones = system.row(row)[w]; ones != 0; ones &= ones - 1)
                d_rows.set(64 * w + __builtin_ctzll(ones) - record, pivots[row]);
        d_independent.push_back(form.leftover_checks[row]);
    }
    if (d_independent.size() < gap)
        fail("info_positions do not determine the codeword: ", gap - d_independent.size(),
             " of the other columns of H depend on the rest; use 'first', 'last' or "
             "'gnuradio' to have positions chosen");
}

} // namespace gr::dwbf
