// SPDX-License-Identifier: GPL-3.0-or-later
// The radio link's frame, and what its receiver observes.
#pragma once

#include <gnuradio/dwbf/graph.h>

namespace gr::dwbf {

//! The link's frame as a receiver sees it. docs/radio.md describes the signal.
struct link_format {
    //! A frame's sync word and pilots as +1 or -1, with 0 where data go.
    std::vector<float> known;
    std::uint32_t sync_length = 0;     //!< in symbols
    std::uint32_t bits_per_symbol = 1; //!< 1 for BPSK, and 2 for QPSK
    //! For each code bit of a frame, -1 where the scrambler inverts it, and 1 elsewhere.
    std::vector<float> scrambling;
    double samples_per_symbol = 4; //!< need not be whole
    double rolloff = 0.5;          //!< of the root-raised-cosine pulse
    double centre = 0;             //!< where the carrier should be, as a share of the symbol rate
};

//! What a receiver has seen. Frequencies are shares of the symbol rate, from link_format::centre.
struct link_observations {
    std::uint64_t sync_words = 0; //!< that a search found
    std::uint64_t frames = 0;     //!< that another sync word followed
    double signal_share = 0;      //!< S / (S + N), over about the last 32 frames
    double frequency = 0;
    double clock = 0;     //!< how much faster the sender's is, as a share
    bool swapped = false; //!< I and Q

    //! While no frame was followed: the band that stood out most, and by what factor.
    double strongest_frequency = 0;
    double strongest_contrast = 0;
    double clipped = 0; //!< the share of values at the limit, in the worst stretch

    // Of `frames`, those that needed help.
    std::uint64_t phase_noise = 0; //!< the phase was followed over a few symbols
    std::uint64_t notched = 0;     //!< a tone was subtracted
    std::uint64_t blanked = 0;     //!< a pulse was erased
};

} // namespace gr::dwbf
