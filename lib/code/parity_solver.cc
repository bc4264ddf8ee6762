// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/parity_solver.h"

#include "code/fail.h"

#include <algorithm>
#include <array>

namespace gr::dwbf {

index_list other_columns(std::uint32_t width, const index_list& columns)
{
    std::vector<bool> listed(width);
    for (const auto column : columns)
        listed[column] = true;
    index_list others;
    for (std::uint32_t column = 0; column < width; ++column)
        if (!listed[column])
            others.push_back(column);
    return others;
}

parity_solver::parity_solver(const graph& h, const index_list& parity_bits)
    : d_graph(h),
      d_form(h, parity_bits),
      d_gap_inverse(d_form.gap_bits.size(), d_form.leftover_checks.size())
{
    for (const auto& step : d_form.steps)
        d_independent.push_back(step.check);
    const auto gap = d_form.gap_bits.size();
    const auto checks = d_form.leftover_checks.size();
    if (gap == 0)
        return;

    // An identity matrix beside the system, from a word boundary, records the row sums.
    const auto record = (gap + 63) / 64 * 64;
    auto system = d_form.reduce_leftover(h, d_form.gap_bits, record - gap + checks);
    for (std::size_t row = 0; row < checks; ++row)
        system.set(row, record + row);

    const auto pivots = system.eliminate(gap, true);
    std::size_t solved = 0;
    for (std::size_t row = 0; row < checks; ++row) {
        if (pivots[row] == no_index)
            continue;
        std::copy_n(system.row(row) + record / 64, d_gap_inverse.words(),
                    d_gap_inverse.row(pivots[row]));
        d_independent.push_back(d_form.leftover_checks[row]);
        ++solved;
    }
    if (solved < gap)
        fail("info_positions do not determine the codeword: ", gap - solved,
             " of the other columns of H depend on the rest; use 'first', 'last' or "
             "'gnuradio' to have positions chosen");
}

void parity_solver::substitute(std::uint8_t* word) const
{
    for (const auto& step : d_form.steps)
        word[step.bit] ^= d_graph.parity(step.check, word);
}

void parity_solver::solve(std::uint8_t* word) const
{
    substitute(word);
    if (d_form.gap_bits.empty())
        return;

    // What the leftover checks still miss says which gap bits are wrong.
    std::array<std::uint64_t, max_rows / 64> missed; // NOLINT(*-member-init): 32 KB, mostly unused
    const auto words = d_gap_inverse.words();
    std::fill_n(missed.begin(), words, 0);
    for (std::size_t i = 0; i < d_form.leftover_checks.size(); ++i)
        missed[i / 64] |= std::uint64_t{ d_graph.parity(d_form.leftover_checks[i], word) }
                          << (i % 64);
    for (std::size_t i = 0; i < d_form.gap_bits.size(); ++i) {
        std::uint64_t sum = 0;
        for (std::size_t w = 0; w < words; ++w)
            sum ^= d_gap_inverse.row(i)[w] & missed[w];
        word[d_form.gap_bits[i]] ^= __builtin_parityll(sum);
    }
    substitute(word);
}

} // namespace gr::dwbf
