// SPDX-License-Identifier: GPL-3.0-or-later
// The phase of a cheap oscillator wanders faster than an estimate from the whole frame follows.
#pragma once

#include "link/samples.h"

#include "link/link_format.h"

namespace gr::dwbf {

/*!
 * Follows the phase over a few symbols, if `frame` is spread along the circle more than noise
 * explains and that fits clearly better. At a low SNR it would not, and the frame stays.
 * \param turning the same frame with only its frequency removed; it is overwritten
 * \returns whether `frame` was replaced
 */
bool follow_phase_noise(const link_format& format, samples& frame, samples& turning);

} // namespace gr::dwbf
