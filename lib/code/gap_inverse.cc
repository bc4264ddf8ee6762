// SPDX-License-Identifier: GPL-3.0-or-later
// The dense step of encoding, for the parity bits that no single check determines.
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

    auto system = form.reduce_with_record(h, form.gap_bits);
    const auto pivots = system.eliminate(gap, true);
    index_list row_of(gap, no_index);
    for (std::uint32_t row = 0; row < checks; ++row) {
        if (pivots[row] == no_index)
            continue;
        row_of[pivots[row]] = row;
        d_independent.push_back(row);
    }
    if (d_independent.size() < gap)
        fail("info_positions do not determine the codeword: ", gap - d_independent.size(),
             " of the other columns of H depend on the rest; use 'first', 'last' or "
             "'gnuradio' to have positions chosen");

    const auto record = triangular_form::record_start(form.gap_bits);
    for (std::size_t check = 0; check < checks; check += 64)
        d_rows.set_rows(check, gap,
                        [&](auto bit) { return system.row(row_of[bit])[(record + check) / 64]; });
}

} // namespace gr::dwbf
