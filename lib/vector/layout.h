// SPDX-License-Identifier: GPL-3.0-or-later
// Where a kernel finds its operands. A kernel keeps each quantity in a plane, an array
// over all bits or all checks, and works on one node at a time: one vector of a plane.
// A node's slots are the vectors of the other side's planes that its edges lead to.
//
//   lanes      a node is one bit or check of many frames; a slot is another node
//   circulant  a node is consecutive bits or checks of one frame; a slot is an
//              unaligned load along a diagonal of a circulant
//   permuted   the same nodes; a plane is first gathered into the order of the slots. Where
//              gathers are dear, the checks' planes stay, and a message for each edge moves
//
// Where a lane has no edge in a slot, it reads padding that changes no result.
#pragma once

#include "vector/permutation.h"

#include <gnuradio/dwbf/code.h>

#include <optional>

namespace gr::dwbf {

using lane_bits = std::uint64_t;

inline lane_bits first_lanes(std::size_t count)
{
    return count >= 64 ? ~lane_bits{ 0 } : (lane_bits{ 1 } << count) - 1;
}

struct layout {
    //! Tags run from 1, and ascend with the bit's index within a check.
    static constexpr std::uint32_t greatest_tag = 127;

    struct slot {
        std::uint32_t offset; //!< into a plane of the other side
        std::uint32_t tag;    //!< into `tags`: which of its check's edges this is
    };

    struct node {
        std::size_t place; //!< its offset in a plane
        std::size_t index; //!< the bit that its first lane holds; in lanes, also the check
        std::uint32_t slots;
        lane_bits valid; //!< lanes that are not padding
    };

    //! Consecutive nodes with equally many slots.
    struct run {
        std::uint32_t degree;
        std::size_t end;
    };

    struct side {
        std::vector<node> nodes;
        std::vector<slot> slots; //!< node by node
        std::vector<run> runs;   //!< in a lane layout
        std::size_t plane_size = 0;
        //! Applied to the other side's planes before `slots` can read them, unless empty.
        permutation gather;
    };

    //! The time of a pass over each side, in unaligned vector loads.
    double cost() const;

    const char* name = "";
    side bits;
    side checks;
    //! From the checks' slots to the bits'. Unless empty, it takes the place of bits.gather.
    permutation edge_gather;
    std::vector<std::int8_t> tags;
    //! Within one frame: where so many first nodes of `checks` hold, all do.
    std::size_t telling_nodes = 0;
};

//! Calls body(bit, place) for the first `count` bits of a layout within one frame.
template <class Body>
void for_each_bit_place(const layout& l, std::size_t count, Body body)
{
    for (const auto& n : l.bits.nodes)
        for (std::size_t lane = 0; lane < 64 && (n.valid >> lane & 1) != 0; ++lane)
            if (n.index + lane < count)
                body(n.index + lane, n.place + lane);
}

layout lane_layout(const graph& h, std::uint32_t lanes);
//! The slots and runs of a lane layout's checks alone, from their compressed rows.
layout::side lane_checks(const index_list& starts, const index_list& bits, std::uint32_t lanes);
//! The time of an iteration in lanes that hold so many bytes, in the units of layout::cost().
double lane_cost(const graph& h, std::size_t bytes_an_edge);

//! The faster of the circulant and the permuted layout, for bytes.
layout frame_layout(const code& c, std::uint32_t lanes, bool needs_tags);

} // namespace gr::dwbf
