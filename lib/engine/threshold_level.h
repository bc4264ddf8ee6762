// SPDX-License-Identifier: GPL-3.0-or-later
// The mean log-likelihood ratio of a channel that is just good enough for a code.
#pragma once

#include "engine/scaling.h"

#include <gnuradio/dwbf/options.h>

namespace gr::dwbf {

/*!
 * \brief The mean magnitude, in nats, of a frame's log-likelihood ratios on a channel that is
 * just good enough for the code.
 *
 * A better channel only helps, so a decoder can assume this level and need no noise
 * estimate. The spread of the magnitudes says what kind of channel it is.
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

    explicit threshold_level(const code& c);

    double operator()(const float* soft, std::size_t n, const typical_values& typical) const;

    //! The code needs rate + margin * rate * (1 - rate) bits of information per value.
    double margin() const { return d_margin; }

private:
    double d_k;
    double d_margin;
};

} // namespace gr::dwbf
