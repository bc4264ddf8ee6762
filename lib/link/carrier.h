// SPDX-License-Identifier: GPL-3.0-or-later
// Carrier recovery, one frame at a time.
//
// At these signal levels a Costas loop is either too wide to hold its phase or too narrow to pull
// in. An estimate from the whole frame has no lock to lose, and known symbols leave no ambiguity.
#pragma once

#include "link/samples.h"

#include <gnuradio/dwbf/link_format.h>

namespace gr::dwbf {

//! S / (S + N), by the M2M4 estimator for a constant modulus in complex noise.
double signal_share(const samples& symbols);

//! How closely the frequency of a frame comes out, in cycles a symbol.
double carrier_resolution(const link_format& format);

struct carrier_found {
    double frequency = 0;     //!< in cycles a symbol
    bool phase_noise = false; //!< the phase had to be followed over a few symbols
};

/*!
 * Takes the carrier from a frame, and scales it so that the signal has an amplitude of 1.
 * \param nearly the frequency is known from earlier frames, and not just from the sync word
 */
carrier_found remove_carrier(const link_format& format, samples& frame, bool nearly);

} // namespace gr::dwbf
