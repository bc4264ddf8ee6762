// SPDX-License-Identifier: GPL-3.0-or-later
// Chooses which columns of H carry the information.
#include "code/positions.h"

#include "code/parity_solver.h"
#include "code/progress.h"

#include <algorithm>
#include <numeric>

namespace gr::dwbf {
namespace {

index_list ascending(std::uint32_t first, std::uint32_t last)
{
    index_list list(last - first);
    std::iota(list.begin(), list.end(), first);
    return list;
}

// fec.ldpc_encoder takes each row's first one in a column order that its own pivots
// keep changing, and puts the information in what is left of that order.
index_list gnuradio_positions(const graph& h)
{
    bit_matrix rows(h.checks(), h.bits());
    for (std::uint32_t check = 0; check < h.checks(); ++check)
        for (const auto bit : h.bits_of(check))
            rows.set(check, bit);

    auto order = ascending(0, h.bits());
    auto free = order.begin();
    for (std::size_t row = 0; row < rows.rows(); ++row) {
        progress_listener::report("Elimination", row, rows.rows());
        const auto pivot =
            std::find_if(free, order.end(), [&](auto c) { return rows.get(row, c); });
        if (pivot == order.end())
            continue;
        std::iter_swap(free, pivot);
        for (auto later = row + 1; later < rows.rows(); ++later)
            if (rows.get(later, *free))
                rows.add_row(later, row);
        ++free;
    }
    return { free, order.end() };
}

//! A basis of H's columns that spans those from `split` on, and goes left no further
//! than it must.
index_list basis_from_the_right(const graph& h, std::uint32_t split)
{
    const triangular_form form(h, ascending(split, h.bits()));
    index_list basis;
    for (const auto& step : form.steps)
        basis.push_back(step.bit);

    auto candidates = other_columns(h.bits(), basis);
    std::reverse(candidates.begin(), candidates.end());
    // The first candidates, a few more than there are rows, hold nearly all pivots.
    const auto near = static_cast<std::ptrdiff_t>(std::min(
        candidates.size(), std::max(form.leftover_checks.size(), form.gap_bits.size()) + 64));
    const index_list first(candidates.begin(), candidates.begin() + near);
    const index_list rest(candidates.begin() + near, candidates.end());
    auto system = form.reduce_with_record(h, first);
    const auto pivots = system.eliminate(first.size(), false);
    std::vector<index_list> vanished;
    for (std::size_t row = 0; row < pivots.size(); ++row) {
        if (pivots[row] != no_index) {
            basis.push_back(first[pivots[row]]);
            continue;
        }
        auto& sum = vanished.emplace_back();
        system.for_each_one(row, [&](auto column) {
            sum.push_back(form.leftover_checks[column - triangular_form::record_start(first)]);
        });
    }
    for (const auto pivot : form.reduce_sums(h, vanished, rest, 0).eliminate(rest.size(), false))
        if (pivot != no_index)
            basis.push_back(rest[pivot]);
    return basis;
}

// The same result as dense elimination from the right, at the cost of the gap alone.
index_list first_positions(const graph& h)
{
    const auto split = h.bits() - std::min(h.bits(), h.checks());
    const auto basis = basis_from_the_right(h, split);
    auto info = other_columns(h.bits(), basis);
    const index_list dependent(std::lower_bound(info.begin(), info.end(), split), info.end());
    if (dependent.empty())
        return info;

    // Each of these columns closes a dependency right of the split, but the
    // triangular form chose which one at will. Take the leftmost instead.
    const parity_solver solver(h, basis);
    bit_matrix dependencies(dependent.size(), h.bits() - split);
    std::vector<std::uint64_t> words;
    for (std::size_t first = 0; first < dependent.size(); first += 64) {
        progress_listener::report("Dependent columns", first, dependent.size());
        words.assign(h.bits(), 0);
        for (std::size_t i = 0; i < 64 && first + i < dependent.size(); ++i)
            words[dependent[first + i]] = std::uint64_t{ 1 } << i;
        solver.solve(words);
        dependencies.set_rows(first, h.bits() - split, [&](auto c) { return words[split + c]; });
    }
    info.resize(info.size() - dependent.size());
    for (const auto pivot : dependencies.eliminate(h.bits() - split, false))
        info.push_back(split + pivot);
    std::sort(info.begin(), info.end());
    return info;
}

index_list last_positions(const graph& h)
{
    auto mirror = ascending(0, h.bits());
    std::reverse(mirror.begin(), mirror.end());
    auto info = first_positions(h.select_columns(mirror));
    for (auto& position : info)
        position = mirror[position];
    std::reverse(info.begin(), info.end());
    return info;
}

} // namespace

index_list choose_positions(const graph& h, position_rule rule)
{
    if (rule == position_rule::gnuradio ||
        (rule == position_rule::automatic && h.bits() <= gnuradio_rule_columns))
        return gnuradio_positions(h);
    return rule == position_rule::last ? last_positions(h) : first_positions(h);
}

} // namespace gr::dwbf
