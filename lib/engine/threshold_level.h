// SPDX-License-Identifier: GPL-3.0-or-later
// The mean log-likelihood ratio of a channel that is just good enough for a code.
#pragma once

#include "code/peeling.h"
#include "engine/scaling.h"

#include <gnuradio/dwbf/options.h>

namespace gr::dwbf {

/*!
 * \brief The mean magnitude, in nats, of a frame's log-likelihood ratios on a channel that is
 * just good enough for the code.
 *
 * A better channel only helps, so a decoder can assume this level and need no noise
 * estimate. The code's graph says how much information that channel carries, and the spread
 * of the magnitudes says what kind of channel it is.
 */
class threshold_level
{
public:
    //! Mean magnitudes and spreads of three channels that carry `information` bits per use.
    struct row {
        double information;
        double hard; //!< the binary symmetric channel, whose spread is 1
        double gaussian_spread, gaussian;
        double faded_spread, faded; //!< Rayleigh fading with a known gain
    };
    static const std::vector<row>& table();

    //! Keeps a reference to the code.
    explicit threshold_level(const code& c) : d_code(c), d_checks(c.h()) {}

    double operator()(const float* soft, const typical_values& typical);

    //! The bits that each value of this frame must carry.
    double information_for(const float* soft, const typical_values& typical);

private:
    //! What a code, or what is left of it beside known bits, asks of each value.
    struct demand {
        double rate;
        double information;
    };

    //! For a frame whose values above `ceiling` are certain.
    demand beside_known_bits(const float* soft, float ceiling);

    const code& d_code;
    // Known bits are most often at the same places in each frame, so the last answer is kept.
    peeler d_checks;
    index_list d_order;
    index_list d_uncertain;
    index_list d_last_uncertain;
    double d_last_information = 0;
};

} // namespace gr::dwbf
