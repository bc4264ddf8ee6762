// SPDX-License-Identifier: GPL-3.0-or-later
// The order in which checks speak. Every engine follows it, so all give the same bits.
#pragma once

#include "code/block_form.h"

#include <gnuradio/dwbf/options.h>

namespace gr::dwbf {

/*!
 * \brief Checks that read and write beliefs one after the other.
 *
 * Where a bit is in several checks of one layer of circulants, those cannot wait for each
 * other within a vector. Each then works on a copy of the belief, and after the layer
 * their changes add up. Copies have the places that follow H's columns.
 */
struct segment {
    struct shared_bit {
        std::uint32_t bit;
        index_list copies;
    };

    index_list starts{ 0 }; //!< of each check in `places`
    index_list places;      //!< in the order in which a check combines them
    std::vector<shared_bit> shared;
    std::size_t first_edge = 0; //!< counted over the segments before
};

struct schedule {
    std::vector<segment> segments;
    std::uint32_t places = 0;
    //! All checks read the beliefs of the iteration before.
    bool flooding = false;
    //! Every other iteration takes the segments from last to first.
    bool alternates = false;

    //! The segment that comes at this step of an iteration. Both count from 0.
    std::size_t segment_at(int iteration, std::size_t step) const
    {
        return alternates && iteration % 2 != 0 ? segments.size() - 1 - step : step;
    }
};

/*!
 * In min*, a magnitude far above the result so far is rounded away, though many such would matter.
 * So a check combines its bits in runs of this many, and then the runs' results.
 */
inline constexpr std::uint32_t bits_in_a_run = 16;

/*!
 * DVB's parity bits form a chain through all layers. News runs along it in the direction of the
 * schedule, and moves one link an iteration against it. So the direction alternates where that
 * chain is much of the code: with fewer than 8 bits in a check. Heavier checks lose by it.
 */
bool alternates(const code& c, check_order schedule);

schedule make_schedule(const code& c, const settings& s);

//! The code's layers in the order of the schedule; empty unless that goes layer by layer.
index_list layer_order(const code& c, check_order schedule);

} // namespace gr::dwbf
