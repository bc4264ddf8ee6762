// SPDX-License-Identifier: GPL-3.0-or-later
// Lays a code's bits and checks out for the vector kernels.
#include "vector/layout.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::dwbf {
namespace {

std::uint32_t round_up(std::uint32_t value, std::uint32_t step)
{
    return (value + step - 1) / step * step;
}

//! Starts with one vector for each tag, which holds it in every lane.
layout blank_layout(const char* name, std::uint32_t lanes)
{
    layout l;
    l.name = name;
    for (std::uint32_t tag = 1; tag <= layout::greatest_tag; ++tag)
        l.tags.insert(l.tags.end(), lanes, static_cast<std::int8_t>(tag));
    return l;
}

//! Kernels that read tags are not given layouts with more than greatest_tag of them.
std::uint32_t uniform_tag(std::size_t edge_in_check, std::uint32_t lanes)
{
    return static_cast<std::uint32_t>(edge_in_check % layout::greatest_tag) * lanes;
}

void add_node(layout::side& side, std::uint32_t place, std::uint32_t index, std::size_t valid)
{
    side.nodes.push_back({ place, index, 0, first_lanes(valid) });
}

void add_slot(layout::side& side, std::uint32_t offset, std::uint32_t tag)
{
    side.slots.push_back({ offset, tag });
    ++side.nodes.back().slots;
}

void find_runs(layout::side& side)
{
    for (const auto& node : side.nodes) {
        if (side.runs.empty() || side.runs.back().degree != node.slots)
            side.runs.push_back({ node.slots, 0 });
        side.runs.back().end = node.index + 1;
    }
}

//! Ones at (row, row + shift) of one circulant. A shift that wraps gives two of these.
struct diagonal {
    std::uint32_t other_block;
    int shift;
    std::uint32_t tag;
};

//! Blocks lie a vector of padding apart, so a diagonal may run off either end.
void lay_out_blocks(layout::side& side,
                    const std::vector<std::vector<diagonal>>& blocks,
                    std::uint32_t size,
                    std::uint32_t lanes)
{
    const auto stride = round_up(size, lanes) + lanes;
    side.plane_size = lanes + blocks.size() * stride;
    for (std::uint32_t block = 0; block < blocks.size(); ++block) {
        for (std::uint32_t first = 0; first < size; first += lanes) {
            const auto count = std::min(lanes, size - first);
            add_node(side, lanes + block * stride + first, block * size + first, count);
            for (const auto& d : blocks[block]) {
                const int start = static_cast<int>(first) + d.shift;
                if (start + static_cast<int>(count) > 0 && start < static_cast<int>(size))
                    add_slot(side, lanes + d.other_block * stride + start, d.tag);
            }
        }
    }
}

std::optional<layout> circulant_layout(const code& c, std::uint32_t lanes, bool needs_tags)
{
    const auto& h = c.h();
    const auto structure = find_circulants(h);
    const auto size = structure.size;
    if (size == 0)
        return std::nullopt;

    std::vector<std::vector<diagonal>> rows(h.checks() / size);
    std::vector<std::vector<diagonal>> columns(h.bits() / size);
    for (std::uint32_t block = 0; block < rows.size(); ++block) {
        auto& row = rows[block];
        for (const auto bit : h.bits_of(structure.rows[std::size_t{ block } * size])) {
            const auto shift = static_cast<int>(bit % size);
            row.push_back({ bit / size, shift, 0 });
            if (shift > 0)
                row.push_back({ bit / size, shift - static_cast<int>(size), 0 });
        }
        if (needs_tags && row.size() > layout::greatest_tag)
            return std::nullopt;
        std::sort(row.begin(), row.end(), [](const auto& a, const auto& b) {
            return std::pair(a.other_block, a.shift) < std::pair(b.other_block, b.shift);
        });
        for (std::size_t i = 0; i < row.size(); ++i) {
            row[i].tag = uniform_tag(i, lanes);
            columns[row[i].other_block].push_back({ block, -row[i].shift, row[i].tag });
        }
    }

    auto l = blank_layout("shifts", lanes);
    lay_out_blocks(l.checks, rows, size, lanes);
    lay_out_blocks(l.bits, columns, size, lanes);
    // In one row of circulants, as many consecutive checks as H's rank give all others.
    const auto most_rank = std::min(h.bits() - c.k(), size);
    l.telling_nodes = rows.size() == 1 ? (most_rank + lanes - 1) / lanes : l.checks.nodes.size();
    return l;
}

//! Lays out `count` bits or checks, with slots that follow each other in a gathered plane.
template <class Degree>
void lay_out_gathered(layout::side& side, std::uint32_t count, std::uint32_t lanes, Degree degree)
{
    side.plane_size = round_up(count, lanes) + lanes;
    for (std::uint32_t first = 0; first < count; first += lanes) {
        const auto last = std::min(first + lanes, count);
        add_node(side, first, first, last - first);
        std::uint32_t slots = 0;
        for (auto i = first; i < last; ++i)
            slots = std::max(slots, degree(i));
        for (std::uint32_t j = 0; j < slots; ++j)
            add_slot(side, side.slots.size() * lanes, uniform_tag(j, lanes));
    }
}

/*!
 * Fills such slots. `source(i, j)` is the place of item i's neighbour j in the input, whose
 * padding starts at the first whole vector after `padding`.
 */
template <class Degree, class Source>
permutation gather_for(const layout::side& side,
                       std::uint32_t padding,
                       std::uint32_t lanes,
                       Degree degree,
                       Source source)
{
    index_list sources;
    for (const auto& n : side.nodes) {
        for (std::uint32_t j = 0; j < n.slots; ++j) {
            for (std::uint32_t lane = 0; lane < lanes; ++lane) {
                const auto i = static_cast<std::uint32_t>(n.index) + lane;
                const bool real = (n.valid >> lane & 1) != 0 && j < degree(i);
                sources.push_back(real ? source(i, j) : round_up(padding, lanes) + lane / 16 * 16);
            }
        }
    }
    return { std::move(sources), lanes };
}

layout permuted_layout(const graph& h, std::uint32_t lanes)
{
    // Checks of like degree share a node. Bits keep their order, which breaks ties.
    index_list order(h.checks());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](auto a, auto b) { return h.bits_of(a).size() < h.bits_of(b).size(); });
    index_list place(h.checks());
    for (std::uint32_t i = 0; i < h.checks(); ++i)
        place[order[i]] = i;

    const auto check_degree = [&](auto i) { return h.bits_of(order[i]).size(); };
    const auto bit_degree = [&](auto bit) { return h.checks_of(bit).size(); };
    const auto edge_in_check = [&](auto bit, auto j) {
        return h.edges_of(bit)[j] - h.first_edge(h.checks_of(bit)[j]);
    };
    auto l = blank_layout("byte permutes", lanes);
    lay_out_gathered(l.checks, h.checks(), lanes, check_degree);
    lay_out_gathered(l.bits, h.bits(), lanes, bit_degree);
    l.telling_nodes = l.checks.nodes.size();
    l.checks.gather = gather_for(l.checks, h.bits(), lanes, check_degree,
                                 [&](auto i, auto j) { return h.bits_of(order[i])[j]; });
    l.bits.gather = gather_for(l.bits, h.checks(), lanes, bit_degree,
                               [&](auto bit, auto j) { return place[h.checks_of(bit)[j]]; });
    if (!l.checks.gather.by_byte_permutes())
        l.name = "shuffles";
    // Byte permutes take longer for a longer input, but a network of shuffles does not.
    if (!l.bits.gather.by_byte_permutes()) {
        index_list first_slot{ 0 };
        for (const auto& node : l.checks.nodes)
            first_slot.push_back(first_slot.back() + node.slots);
        l.bits.gather = {};
        l.edge_gather =
            gather_for(l.bits, first_slot.back() * lanes, lanes, bit_degree, [&](auto bit, auto j) {
                const auto i = place[h.checks_of(bit)[j]];
                return (first_slot[i / lanes] + edge_in_check(bit, j)) * lanes + i % lanes;
            });
    }

    // Here each lane of a bit's slot is another edge of its check.
    auto* slot = l.bits.slots.data();
    for (const auto& node : l.bits.nodes) {
        for (std::uint32_t j = 0; j < node.slots; ++j) {
            slot++->tag = static_cast<std::uint32_t>(l.tags.size());
            for (auto bit = static_cast<std::uint32_t>(node.index); bit < node.index + lanes;
                 ++bit) {
                const bool real = bit < h.bits() && j < h.checks_of(bit).size();
                l.tags.push_back(l.tags[uniform_tag(real ? edge_in_check(bit, j) : 0, lanes)]);
            }
        }
    }
    return l;
}

} // namespace

double layout::cost() const
{
    constexpr double per_node = 7;
    return static_cast<double>(checks.slots.size() + 2 * bits.slots.size()) +
           per_node * static_cast<double>(checks.nodes.size() + bits.nodes.size()) +
           checks.gather.cost() + 2 * bits.gather.cost() + edge_gather.cost();
}

layout lane_layout(const graph& h, std::uint32_t lanes)
{
    auto l = blank_layout("lanes", lanes);
    l.checks.plane_size = std::size_t{ h.checks() } * lanes;
    l.bits.plane_size = std::size_t{ h.bits() } * lanes;
    for (std::uint32_t check = 0; check < h.checks(); ++check) {
        add_node(l.checks, check * lanes, check, lanes);
        for (std::uint32_t j = 0; j < h.bits_of(check).size(); ++j)
            add_slot(l.checks, h.bits_of(check)[j] * lanes, uniform_tag(j, lanes));
    }
    for (std::uint32_t bit = 0; bit < h.bits(); ++bit) {
        add_node(l.bits, bit * lanes, bit, lanes);
        for (std::uint32_t j = 0; j < h.checks_of(bit).size(); ++j) {
            const auto check = h.checks_of(bit)[j];
            add_slot(l.bits, check * lanes,
                     uniform_tag(h.edges_of(bit)[j] - h.first_edge(check), lanes));
        }
    }
    find_runs(l.checks);
    find_runs(l.bits);
    return l;
}

layout::side lane_checks(const index_list& starts, const index_list& bits, std::uint32_t lanes)
{
    layout::side side;
    for (const auto bit : bits)
        side.slots.push_back({ bit * lanes, 0 });
    for (std::size_t end = 1; end < starts.size(); ++end) {
        const auto degree = starts[end] - starts[end - 1];
        if (side.runs.empty() || side.runs.back().degree != degree)
            side.runs.push_back({ degree, 0 });
        side.runs.back().end = end;
    }
    return side;
}

double lane_cost(const graph& h, std::size_t bytes_an_edge)
{
    // Lanes hold a vector for each edge or node. So they outgrow the second cache, and then the
    // third, long before a single frame does.
    const double megabytes = 1e-6 * static_cast<double>(h.edges() * bytes_an_edge);
    const double waiting =
        1 + 0.45 * std::min(megabytes, 1.0) + std::min(std::pow(megabytes / 12, 2), 2.0);
    return waiting * (2.2 * h.edges() + 5.0 * (h.bits() + h.checks()));
}

layout frame_layout(const code& c, std::uint32_t lanes, bool needs_tags)
{
    const auto& h = c.h();
    auto permuted = permuted_layout(h, lanes);
    auto circulant = circulant_layout(c, lanes, needs_tags);
    if (circulant && circulant->cost() <= permuted.cost())
        return std::move(*circulant);
    permuted.checks.gather.prepare();
    (permuted.edge_gather.size() > 0 ? permuted.edge_gather : permuted.bits.gather).prepare();
    return permuted;
}

} // namespace gr::dwbf
