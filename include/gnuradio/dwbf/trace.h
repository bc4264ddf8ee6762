// SPDX-License-Identifier: GPL-3.0-or-later
// What a bit-flipping decoder did in each iteration.
#pragma once

#include <cstdint>
#include <vector>

namespace gr::dwbf {

//! What a bit-flipping decoder did, per iteration and summed over frames.
struct trace {
    struct totals {
        std::uint64_t frames = 0;            //!< frames still running
        std::uint64_t unsatisfied = 0;       //!< failing checks, before the flips
        std::uint64_t visited = 0;           //!< checks whose weights were updated
        std::uint64_t visited_satisfied = 0; //!< those of them that hold after the flips
        std::uint64_t flipped = 0;
        std::uint64_t fallbacks = 0; //!< frames in which no bit met the threshold
        std::uint64_t loops = 0;
        //! Histograms of E before the flips, for right and for wrong decisions.
        std::vector<std::uint64_t> right, wrong;
    };

    //! Ascending bounds of the histograms' bins, in the units of `threshold`. May be empty.
    std::vector<double> bin_edges;
    //! Entry i is iteration i + 1.
    std::vector<totals> iterations;
};

} // namespace gr::dwbf
