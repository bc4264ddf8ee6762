// SPDX-License-Identifier: GPL-3.0-or-later
// The known symbols at the start of a frame.
#pragma once

#include "link/samples.h"

namespace gr::dwbf {

//! The known symbols that open a frame, in one of the ways in which they may arrive.
struct sync_word {
    //! Of unit size. In offset QPSK they alternate between I and Q, and come every half symbol.
    samples points;
    std::size_t points_per_symbol = 1;

    std::size_t symbols() const { return points.size() / points_per_symbol; }
};

} // namespace gr::dwbf
