// SPDX-License-Identifier: GPL-3.0-or-later
// Orders H's parity columns so that most can be solved one after the other.
#include "code/triangular_form.h"

#include "code/progress.h"

#include <algorithm>

namespace gr::dwbf {
namespace {

//! Which bits are still unknown, and which check has the fewest of them.
class unknowns
{
public:
    unknowns(const graph& h, const index_list& bits)
        : d_graph(h), d_unknown(h.bits()), d_count(h.checks()), d_by_count(h.max_check_degree() + 1)
    {
        for (const auto bit : bits) {
            d_unknown[bit] = true;
            for (const auto check : h.checks_of(bit))
                ++d_count[check];
        }
        for (auto check = h.checks(); check-- > 0;)
            file(check);
    }

    bool has(std::uint32_t bit) const { return d_unknown[bit]; }
    std::uint32_t count(std::uint32_t check) const { return d_count[check]; }

    void remove(std::uint32_t bit)
    {
        d_unknown[bit] = false;
        for (const auto check : d_graph.checks_of(bit)) {
            --d_count[check];
            file(check);
        }
    }

    //! A check with the fewest unknown bits but at least one, or no_index.
    std::uint32_t take_easiest_check()
    {
        for (std::uint32_t count = 1; count < d_by_count.size(); ++count) {
            for (auto& checks = d_by_count[count]; !checks.empty();) {
                const auto check = checks.back();
                checks.pop_back();
                if (d_count[check] == count)
                    return check;
            }
        }
        return no_index;
    }

private:
    // A check's older entries stay behind, and are skipped when they come up.
    void file(std::uint32_t check)
    {
        if (d_count[check] > 0)
            d_by_count[d_count[check]].push_back(check);
    }

    const graph& d_graph;
    std::vector<bool> d_unknown;
    index_list d_count;
    std::vector<index_list> d_by_count;
};

} // namespace

triangular_form::triangular_form(const graph& h, const index_list& unknown_bits)
{
    unknowns left(h, unknown_bits);
    std::vector<bool> used(h.checks());
    for (auto check = left.take_easiest_check(); check != no_index;
         check = left.take_easiest_check()) {
        used[check] = true;
        for (const auto bit : h.bits_of(check)) {
            if (!left.has(bit))
                continue;
            if (left.count(check) == 1)
                steps.push_back({ check, bit });
            else
                gap_bits.push_back(bit);
            left.remove(bit);
        }
    }
    for (const auto bit : unknown_bits)
        if (left.has(bit))
            gap_bits.push_back(bit);
    for (std::uint32_t check = 0; check < h.checks(); ++check)
        if (!used[check] && !h.bits_of(check).empty())
            leftover_checks.push_back(check);
}

bit_matrix triangular_form::reduce_with_record(const graph& h, const index_list& columns) const
{
    std::vector<index_list> alone;
    for (const auto check : leftover_checks)
        alone.push_back({ check });
    const auto record = record_start(columns);
    auto system = reduce_sums(h, alone, columns, record - columns.size() + alone.size());
    for (std::size_t row = 0; row < alone.size(); ++row)
        system.set(row, record + row);
    return system;
}

bit_matrix triangular_form::reduce_sums(const graph& h,
                                        const std::vector<index_list>& sums,
                                        const index_list& columns,
                                        std::size_t spare) const
{
    bit_matrix reduced(sums.size(), columns.size() + spare);
    // 64 rows at a time: bit i of slab[n] is column n of row first + i.
    std::vector<std::uint64_t> slab(h.bits());
    for (std::size_t first = 0; first < reduced.rows(); first += 64) {
        progress_listener::report("Substitution", first, reduced.rows());
        const auto count = std::min<std::size_t>(64, reduced.rows() - first);
        std::fill(slab.begin(), slab.end(), 0);
        for (std::size_t i = 0; i < count; ++i)
            for (const auto check : sums[first + i])
                for (const auto bit : h.bits_of(check))
                    slab[bit] ^= std::uint64_t{ 1 } << i;
        for (auto s = steps.rbegin(); s != steps.rend(); ++s)
            if (const auto rows = slab[s->bit]; rows != 0)
                for (const auto bit : h.bits_of(s->check))
                    slab[bit] ^= rows;
        reduced.set_rows(first, columns.size(), [&](auto c) { return slab[columns[c]]; });
    }
    return reduced;
}

} // namespace gr::dwbf
