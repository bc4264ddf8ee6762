// SPDX-License-Identifier: GPL-3.0-or-later
// Encodes any code, by solving its checks one parity bit at a time.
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
    index_list checks;
    for (const auto i : d_gap.independent())
        checks.push_back(d_form.leftover_checks[i]);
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

void parity_solver::solve(std::vector<std::uint64_t>& words, std::size_t count) const
{
    const auto parities = [&](std::uint32_t check) {
        std::uint64_t sum = 0;
        for (const auto bit : d_graph.bits_of(check))
            sum ^= words[bit];
        return sum;
    };
    const auto substitute_all = [&] {
        for (const auto& step : d_form.steps)
            words[step.bit] ^= parities(step.check);
    };
    substitute_all();
    if (d_form.gap_bits.empty())
        return;
    thread_local std::vector<std::uint64_t> held;
    held.resize(std::max(held.size(), d_form.leftover_checks.size()));
    auto* const missed = held.data();
    for (const auto i : d_gap.independent())
        missed[i] = parities(d_form.leftover_checks[i]);
    for (std::size_t word = 0; word < count; ++word)
        d_gap.correct(
            [&](auto i) { return missed[i] >> word & 1; },
            [&](auto j, std::uint64_t wrong) { words[d_form.gap_bits[j]] ^= wrong << word; });
    substitute_all();
}

} // namespace gr::dwbf
