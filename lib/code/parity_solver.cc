// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/parity_solver.h"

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
    : d_graph(h), d_form(h, parity_bits), d_gap(h, d_form)
{
}

index_list parity_solver::independent_checks() const
{
    auto checks = d_gap.independent_checks();
    for (const auto& step : d_form.steps)
        checks.push_back(step.check);
    return checks;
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
    d_gap.correct([&](auto i) { return d_graph.parity(d_form.leftover_checks[i], word); },
                  [&](auto j, auto wrong) { word[d_form.gap_bits[j]] ^= wrong; });
    substitute(word);
}

} // namespace gr::dwbf
