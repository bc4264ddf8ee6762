// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the shortest cycle in a code's graph.
#include <gnuradio/dwbf/graph.h>

#include "code/progress.h"

#include <algorithm>
#include <limits>

namespace gr::dwbf {
namespace {

constexpr auto none = std::numeric_limits<std::uint32_t>::max();

//! Breadth-first searches over the nodes of a Tanner graph: bits, then checks.
class cycle_search
{
public:
    explicit cycle_search(const graph& h)
        : d_graph(h), d_depth(h.bits() + h.checks(), none), d_parent(d_depth.size())
    {
    }

    //! The lesser of `bound` and the shortest cycle on which `root` is the lowest bit.
    std::uint32_t shortest_through(std::uint32_t root, std::uint32_t bound)
    {
        d_queue.assign(1, root);
        d_depth[root] = 0;
        d_parent[root] = none;
        for (std::size_t next = 0; next < d_queue.size(); ++next) {
            const auto node = d_queue[next];
            if (2 * d_depth[node] + 2 >= bound)
                break;
            bound = std::min(bound, expand(node, root));
        }
        for (const auto node : d_queue)
            d_depth[node] = none;
        return bound;
    }

private:
    std::uint32_t expand(std::uint32_t node, std::uint32_t root)
    {
        const auto bits = d_graph.bits();
        const bool is_bit = node < bits;
        for (auto other : is_bit ? d_graph.checks_of(node) : d_graph.bits_of(node - bits)) {
            other += is_bit ? bits : 0;
            if (other == d_parent[node] || other < root)
                continue;
            if (d_depth[other] != none)
                return d_depth[node] + d_depth[other] + 1;
            d_depth[other] = d_depth[node] + 1;
            d_parent[other] = node;
            d_queue.push_back(other);
        }
        return none;
    }

    const graph& d_graph;
    index_list d_depth;
    index_list d_parent;
    index_list d_queue;
};

} // namespace

std::uint32_t girth(const graph& h)
{
    cycle_search search(h);
    auto shortest = none;
    // Shifting circulants moves any cycle onto the first bit of its lowest block.
    const auto step = std::max(find_circulants(h).size, 1U);
    for (std::uint32_t bit = 0; bit < h.bits() && shortest > 4; bit += step) {
        progress_listener::report("Girth", bit, h.bits());
        shortest = search.shortest_through(bit, shortest);
    }
    return shortest == none ? 0 : shortest;
}

} // namespace gr::dwbf
