// SPDX-License-Identifier: GPL-3.0-or-later
// The order in which message passing updates the checks.
#include "message_passing/schedule.h"

#include <algorithm>
#include <bitset>
#include <map>
#include <numeric>

namespace gr::dwbf {
namespace {

std::map<std::uint32_t, std::uint32_t> diagonals_by_block(const block_form::layer& layer)
{
    std::map<std::uint32_t, std::uint32_t> counts;
    for (const auto d : layer)
        ++counts[d.block];
    return counts;
}

void add_layer(const code& c, const block_form::layer& layer, schedule& plan)
{
    const auto& form = c.layers();
    auto counts = diagonals_by_block(layer);
    if (plan.segments.empty() || plan.alternates || counts.size() < layer.size() ||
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

//! Checks that share no bit come together, so that a vector can hold them: a greedy colouring.
segment by_colours(const graph& h)
{
    constexpr std::uint32_t most_colours = 256; // What is left then keeps its order.
    std::vector<std::bitset<most_colours>> taken(h.bits());
    std::vector<index_list> checks(most_colours + 1);
    for (std::uint32_t check = 0; check < h.checks(); ++check) {
        std::bitset<most_colours> near;
        for (const auto bit : h.bits_of(check))
            near |= taken[bit];
        std::uint32_t colour = 0;
        while (colour < most_colours && near[colour])
            ++colour;
        checks[colour].push_back(check);
        if (colour < most_colours)
            for (const auto bit : h.bits_of(check))
                taken[bit].set(colour);
    }
    segment all;
    for (const auto& alike : checks) {
        for (const auto check : alike) {
            all.places.insert(all.places.end(), h.bits_of(check).begin(), h.bits_of(check).end());
            all.starts.push_back(static_cast<std::uint32_t>(all.places.size()));
        }
    }
    return all;
}

} // namespace

index_list layer_order(const code& c, check_order schedule)
{
    if (schedule == check_order::flooding || c.layers().size == 0)
        return {};
    const auto& form = c.layers();
    index_list order(form.layers.size());
    std::iota(order.begin(), order.end(), 0);

    if (schedule == check_order::rows) {
        // The same thing, if each layer is a run of rows that share no bit.
        for (std::size_t i = 0; i < form.checks.size(); ++i)
            if (form.checks[i] / form.size != i / form.size)
                return {};
        return form.most_diagonals() == 1 ? order : index_list{};
    }

    // A check with two erasures says nothing, so those with the fewest punctured bits go first.
    index_list punctured;
    for (const auto& layer : form.layers)
        punctured.push_back(std::count_if(layer.begin(), layer.end(), [&](auto d) {
            const auto bit = form.column_at(d, 0);
            return bit != no_index && bit >= c.sent_columns();
        }));
    // A light check says more, and the heavy ones can build on it.
    const bool by_degree = schedule == check_order::light_layers && !alternates(c, schedule);
    const auto rank = [&](auto layer) {
        return std::pair(punctured[layer], by_degree ? form.layers[layer].size() : 0);
    };
    std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return rank(a) < rank(b); });
    return order;
}

bool alternates(const code& c, check_order schedule)
{
    const auto& layers = c.layers().layers;
    return (schedule == check_order::layers || schedule == check_order::light_layers) &&
           !layers.empty() && c.h().edges() < 8 * std::size_t{ c.m() } &&
           std::any_of(layers[0].begin(), layers[0].end(), [](auto d) { return d.lacks_first; });
}

schedule make_schedule(const code& c, const settings& s)
{
    schedule plan{
        {}, c.h().bits(), s.schedule == check_order::flooding, alternates(c, s.schedule)
    };
    if (s.schedule == check_order::flooding || s.schedule == check_order::rows)
        plan.segments.push_back({ c.h().row_starts(), c.h().row_bits(), {} });
    else if (c.layers().size == 0)
        plan.segments.push_back(by_colours(c.h()));
    else
        for (const auto layer : layer_order(c, s.schedule))
            add_layer(c, c.layers().layers[layer], plan);
    for (std::size_t i = 1; i < plan.segments.size(); ++i)
        plan.segments[i].first_edge =
            plan.segments[i - 1].first_edge + plan.segments[i - 1].places.size();
    return plan;
}

} // namespace gr::dwbf
