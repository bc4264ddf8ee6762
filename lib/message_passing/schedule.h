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
};

struct schedule {
    std::vector<segment> segments;
    std::uint32_t places = 0;
    //! All checks read the beliefs of the iteration before.
    bool flooding = false;
};

schedule make_schedule(const code& c, const settings& s);

//! The code's layers in the order of the schedule; empty unless that goes layer by layer.
index_list layer_order(const code& c, check_order schedule);

} // namespace gr::dwbf
