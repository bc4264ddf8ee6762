// SPDX-License-Identifier: GPL-3.0-or-later
// Plans the memory of the layered kernel for one frame of any code.
#include "message_passing/kernels/gather_program.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace gr::dwbf {
namespace {

struct check_turn {
    std::uint32_t turn;
    std::uint32_t degree;
    const std::uint32_t* bits;
};

//! Each check speaks as soon as those before it at its bits have, which changes no result.
std::vector<check_turn> in_turns(const schedule& s)
{
    std::vector<check_turn> checks;
    index_list last_turn(s.places);
    for (const auto& part : s.segments) {
        for (std::size_t i = 0; i + 1 < part.starts.size(); ++i) {
            check_turn c{ 1, part.starts[i + 1] - part.starts[i],
                          part.places.data() + part.starts[i] };
            for (std::uint32_t j = 0; j < c.degree; ++j)
                c.turn = std::max(c.turn, last_turn[c.bits[j]] + 1);
            for (std::uint32_t j = 0; j < c.degree; ++j)
                last_turn[c.bits[j]] = c.turn;
            checks.push_back(c);
        }
    }
    std::stable_sort(checks.begin(), checks.end(), [](const auto& a, const auto& b) {
        return std::tie(a.turn, b.degree) < std::tie(b.turn, a.degree);
    });
    return checks;
}

//! Calls visit(bit, place) for each lane that is gathered. A missing bit is no_index.
template <class Visit>
void each_lane(const gather_program& p, const check_turn* checks, std::uint32_t lanes, Visit visit)
{
    constexpr auto step = gather_program::lanes_at_once;
    std::uint32_t place = 0;
    for (const auto g : p.groups) {
        for (std::uint32_t slot = 0; slot < g.degree; ++slot, place += lanes)
            for (std::uint32_t i = 0; i < (g.checks + step - 1) / step * step; ++i)
                visit(i < g.checks && slot < checks[i].degree ? checks[i].bits[slot] : no_index,
                      place + i);
        checks += g.checks;
    }
}

} // namespace

std::optional<gather_program>
gather_program::plan(const graph& h, const schedule& s, std::uint32_t lanes)
{
    if (s.flooding || s.alternates || s.places > h.bits())
        return std::nullopt;
    const auto checks = in_turns(s);
    gather_program p;
    std::size_t slots = 0;
    for (std::size_t i = 0; i < checks.size(); ++i) {
        if (i == 0 || checks[i].turn != checks[i - 1].turn || p.groups.back().checks == lanes) {
            p.groups.push_back({ checks[i].degree, 0 });
            slots += checks[i].degree;
        }
        ++p.groups.back().checks;
    }
    constexpr std::size_t most_places = 1U << 28;
    if (2 * slots > h.edges() || slots * lanes > most_places)
        return std::nullopt;

    p.edge_places = static_cast<std::uint32_t>(slots * lanes);
    p.places = p.edge_places + 1;
    p.home.assign(h.bits(), no_index);
    each_lane(p, checks.data(), lanes, [&](auto bit, auto place) {
        if (bit != no_index)
            p.home[bit] = place;
    });
    for (auto& place : p.home)
        if (place == no_index)
            place = p.places++; // It is in no check.
    auto now = p.home;
    each_lane(p, checks.data(), lanes, [&](auto bit, auto place) {
        p.sources.push_back(bit == no_index ? p.edge_places : std::exchange(now[bit], place));
    });
    for (const auto bit : h.row_bits())
        p.home_reads.push_back(p.home[bit]);
    return p;
}

} // namespace gr::dwbf
