// SPDX-License-Identifier: GPL-3.0-or-later
// The phase of a cheap oscillator wanders faster than an estimate from the whole frame follows.
#pragma once

#include "link/carrier_tracker.h"

namespace gr::dwbf {

/*!
 * Follows the phase over a few symbols, if `points` are spread along the circle more than noise
 * explains and that fits clearly better. At a low SNR it would not, and nothing changes.
 * \param given the points with their carrier, which `first_turn` takes from the first. The closing
 * sync word is only turned like the last symbol before it.
 * \returns whether `points` were replaced
 */
bool follow_phase_noise(const carrier_tracker::stretch& given,
                        bool is_qpsk,
                        sample first_turn,
                        samples& points);

} // namespace gr::dwbf
