// SPDX-License-Identifier: GPL-3.0-or-later
// The order in which message passing updates the checks.
#include "message_passing/schedule.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace gr::dwbf {
namespace {

//! With more, as in a cyclic code, a layer is all but flooding and needs twice the iterations.
constexpr std::uint32_t most_diagonals_in_a_block = 4;

std::map<std::uint32_t, std::uint32_t> diagonals_by_block(const block_form::layer& layer)
{
    std::map<std::uint32_t, std::uint32_t> counts;
    for (const auto d : layer)
        ++counts[d.block];
    return counts;
}

std::uint32_t most_diagonals(const block_form& form)
{
    std::uint32_t most = 0;
    for (const auto& layer : form.layers)
        for (const auto [block, count] : diagonals_by_block(layer))
            most = std::max(most, count);
    return most;
}

void add_layer(const code& c, const block_form::layer& layer, schedule& plan)
{
    const auto& form = c.blocks();
    auto counts = diagonals_by_block(layer);
    if (plan.segments.empty() || counts.size() < layer.size() ||
        !plan.segments.back().shared.empty())
        plan.segments.emplace_back();
    auto& part = plan.segments.back();

    // Diagonal j has the copies from bits + j * size, by row.
    const auto copy_of = [&](std::size_t j, std::uint32_t row) {
        return static_cast<std::uint32_t>(c.h().bits() + j * form.size + row);
    };
    std::map<std::uint32_t, index_list> copies;
    for (std::size_t j = 0; j < layer.size(); ++j)
        for (std::uint32_t row = 0; row < form.size && counts[layer[j].block] > 1; ++row)
            if (const auto bit = form.column_at(layer[j], row); bit != no_index)
                copies[bit].push_back(copy_of(j, row));
    for (auto& [bit, places] : copies) {
        plan.places = std::max(plan.places, places.back() + 1);
        part.shared.push_back({ bit, std::move(places) });
    }

    for (std::uint32_t row = 0; row < form.size; ++row) {
        for (std::size_t j = 0; j < layer.size(); ++j)
            if (const auto bit = form.column_at(layer[j], row); bit != no_index)
                part.places.push_back(counts[layer[j].block] > 1 ? copy_of(j, row) : bit);
        part.starts.push_back(static_cast<std::uint32_t>(part.places.size()));
    }
}

} // namespace

index_list layer_order(const code& c, check_order schedule)
{
    if (schedule == check_order::flooding || c.blocks().size == 0)
        return {};
    const auto& form = c.blocks();
    index_list order(form.layers.size());
    std::iota(order.begin(), order.end(), 0);

    if (schedule == check_order::rows) {
        // The same thing, if each layer is a run of rows that share no bit.
        for (std::size_t i = 0; i < form.checks.size(); ++i)
            if (form.checks[i] / form.size != i / form.size)
                return {};
        return most_diagonals(form) == 1 ? order : index_list{};
    }
    if (most_diagonals(form) > most_diagonals_in_a_block)
        return {};

    // A check with two erasures says nothing, so those with the fewest punctured bits go first.
    index_list punctured;
    for (const auto& layer : form.layers)
        punctured.push_back(std::count_if(layer.begin(), layer.end(), [&](auto d) {
            const auto bit = form.column_at(d, 0);
            return bit != no_index && bit >= c.sent_columns();
        }));
    // A light check says more, and the heavy ones can build on it.
    const auto rank = [&](auto layer) {
        return std::pair(punctured[layer],
                         schedule == check_order::light_layers ? form.layers[layer].size() : 0);
    };
    std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return rank(a) < rank(b); });
    return order;
}

schedule make_schedule(const code& c, const settings& s)
{
    schedule plan{ {}, c.h().bits(), s.schedule == check_order::flooding };
    if (s.schedule == check_order::layers || s.schedule == check_order::light_layers)
        for (const auto layer : layer_order(c, s.schedule))
            add_layer(c, c.blocks().layers[layer], plan);
    if (plan.segments.empty())
        plan.segments.push_back({ c.h().row_starts(), c.h().row_bits(), {} });
    return plan;
}

} // namespace gr::dwbf
