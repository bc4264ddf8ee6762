// SPDX-License-Identifier: GPL-3.0-or-later
// Carrier recovery, one frame at a time.
//
// At these signal levels a Costas loop is either too wide to hold its phase or too narrow to pull
// in. An estimate from the whole frame has no lock to lose, and known symbols leave no ambiguity.
#pragma once

#include "link/samples.h"

#include "link/link_format.h"

#include <cmath>

namespace gr::dwbf {

//! S / (S + N), by the M2M4 estimator for a constant modulus in complex noise.
double signal_share(const samples& symbols);

//! How closely the frequency of a frame comes out, in cycles a symbol.
double carrier_resolution(const link_format& format);

struct carrier {
    double frequency = 0;         //!< in cycles a point
    double phase = 0;             //!< in cycles, at the first point
    float likelihood = -INFINITY; //!< its logarithm
};

/*!
 * \brief What a stretch of points says about its carrier.
 *
 * As a function of the phase, the log-likelihood has a first harmonic from known points, and a
 * second or fourth from data (Viterbi and Viterbi, 1983). Each is summed over groups of
 * neighbouring points, within which the frequencies that are searched turn little.
 */
class carrier_evidence
{
public:
    carrier_evidence(std::size_t points, std::size_t group)
        : d_group(group), d_groups((points + group - 1) / group)
    {
    }

    // `snr` is that of a symbol, over the signal's amplitude.
    void add_known(std::size_t place, sample point, sample sent, float snr);
    void add_bpsk(std::size_t place, sample point, float snr);
    void add_qpsk(std::size_t place, sample point, float snr, float weight = 1);

    /*!
     * The best of 2 reach + 1 frequencies, `step` apart.
     * \param drift of the frequency in each point, about the stretch's middle, which is taken out
     * first
     */
    carrier likeliest(double step, std::size_t reach, double drift = 0) const;

private:
    sample& sum(std::size_t harmonic, std::size_t place);

    const std::size_t d_group, d_groups;
    std::array<samples, 3> d_sums; //!< of the harmonics 1, 2 and 4; empty while unused
};

//! Turns the points by what a window around each is still off, and returns the last turn.
sample follow_phase(const float* known,
                    sample* points,
                    std::size_t count,
                    float snr,
                    bool qpsk,
                    std::size_t per_symbol = 1);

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
