// SPDX-License-Identifier: GPL-3.0-or-later
// Where the kernel for one frame of any code finds its beliefs.
//
// A group is checks that share no bit, one in each lane. It has a vector for each slot of its
// checks, which is where it leaves the new beliefs. The next check of a bit gathers the belief from
// there, so a belief moves once for each edge. Between iterations it is at its last edge: at home.
#pragma once

#include "message_passing/schedule.h"

#include <optional>

namespace gr::dwbf {

//! Of one edge, in the units of kernel_offer::cost.
inline constexpr double gather_cost = 0.6;

struct gather_program {
    //! Gathers take so many lanes at a time.
    static constexpr std::uint32_t lanes_at_once = 8;

    struct group {
        std::uint32_t degree; //!< of its heaviest check
        std::uint32_t checks;
    };

    //! Nothing if the schedule alternates, or its checks share copies or can seldom speak at once.
    static std::optional<gather_program>
    plan(const graph& h, const schedule& s, std::uint32_t lanes);

    std::vector<group> groups;
    //! For each group and slot, the place of each lane's belief. Lanes are rounded up.
    index_list sources;
    std::uint32_t edge_places = 0; //!< The next place holds a certain zero, for missing bits.
    std::uint32_t places = 0;
    index_list home;       //!< for each bit
    index_list home_reads; //!< for each of H's edges
};

} // namespace gr::dwbf
