// SPDX-License-Identifier: GPL-3.0-or-later
// What the receiver must know of a signal, and what it observes.
#pragma once

#include "link/samples.h"

namespace gr::dwbf {

//! How a signal lies in the samples. Frequencies are shares of the symbol rate.
struct psk_signal {
    static constexpr double usual_search = 0.41;

    double samples_per_symbol = 4; //!< need not be whole
    double rolloff = 0.5;          //!< of the root-raised-cosine pulse
    double centre = 0;             //!< where the carrier should be
    double search = usual_search;  //!< how far from there it is sought
};

//! Known symbols that open a frame, in one of the ways in which they may arrive.
struct sync_word {
    //! Of unit size. In offset QPSK they alternate between I and Q, and come every half symbol.
    samples points;
    std::size_t lead = 0; //!< symbols of a preamble, which come before the frame's start
};

//! Frames of BPSK or QPSK that follow each other, each after a sync word.
struct psk_format {
    psk_signal signal;
    std::size_t symbols = 0;     //!< of a frame, with its sync word
    std::size_t sync_length = 0; //!< in symbols
    std::size_t beyond = 0;      //!< symbols of the next frame that the receiver waits for
    std::vector<sync_word> words;
    std::vector<float> pilots; //!< empty, or for each symbol +1, -1, or 0 where there is none
    bool is_qpsk = false;
    bool is_offset = false; //!< QPSK's Q is half a symbol late
    double least_snr = 1;   //!< about the Es/N0 below which the code decodes nothing

    std::size_t points_per_symbol() const { return is_offset ? 2 : 1; }
};

//! For psk_format::least_snr. Good codes of any rate need an Eb/N0 of 0.5 dB or more.
inline double least_snr_for(double bits_per_symbol) { return 1.12 * bits_per_symbol; }

//! What a receiver has seen. Frequencies are shares of the symbol rate, from psk_signal::centre.
struct observations {
    std::uint64_t sync_words = 0; //!< that a search found beyond doubt
    std::uint64_t frames = 0;     //!< that decoded, or that another sync word followed
    double signal_share = 0;      //!< S / (S + N), over about the last 32 frames
    double frequency = 0;
    double clock = 0; //!< how much faster the sender's is, as a share

    //! While no frame was followed: the band that stood out most, and by what factor.
    double strongest_frequency = 0;
    double strongest_contrast = 0;
    double clipped = 0; //!< the share of values at the limit, in the worst stretch

    // Of `frames`, those that needed help.
    std::uint64_t phase_noise = 0; //!< the phase was followed over a few symbols
    std::uint64_t notched = 0;     //!< a tone was subtracted
    std::uint64_t blanked = 0;     //!< a pulse was erased
};

//! Es/N0 in dB, from S / (S + N).
inline double decibels_of(double share)
{
    const double within = std::clamp(share, 1e-3, 1 - 1e-4);
    return 10 * std::log10(within / (1 - within));
}

} // namespace gr::dwbf
