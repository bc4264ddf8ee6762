// SPDX-License-Identifier: GPL-3.0-or-later
// The radio link's frame on the air. docs/radio.md describes the signal.
#pragma once

#include "link/link_frames.h"
#include "link/psk_format.h"

#include <gnuradio/dwbf/code.h>

namespace gr::dwbf {

//! A sync word, and then the scrambled bits of one codeword, or of several short ones.
class link_format
{
public:
    link_format(code::sptr c, bool qpsk);

    std::size_t symbols() const { return d_known.size(); }
    std::size_t code_bits() const { return codewords * the_code->n(); }
    psk_format for_receiver(const psk_signal& signal) const;

    //! What opens a burst: a preamble if the code needs one, and a sync word.
    const samples& opening() const { return d_opening; }
    //! Adds the symbols that follow a sync word. They end with one, which the receiver waits for.
    void modulate(const link_frame& frame, samples& symbols) const;
    //! The symbols of silence after a burst of so many, with which a receiver needs no later
    //! samples.
    std::size_t silence_after(std::size_t sent, std::size_t samples_per_symbol) const;

    //! Takes the data symbols from a frame's.
    void data_of(const samples& frame, samples& data) const;
    //! Fills code_bits() values. \param is_swapped I and Q
    void soft_values_of(const samples& data, bool is_swapped, float* soft) const;

    const code::sptr the_code;
    const bool is_qpsk;
    const std::size_t codewords;
    const frame_fields fields;

private:
    std::size_t d_sync_length;
    samples d_opening;
    std::vector<float> d_known;        //!< the sync word and the pilots, with 0 where data go
    std::vector<std::uint32_t> d_data; //!< those places
    std::vector<float> d_signs;        //!< for each code bit, -1 where the scrambler inverts it
};

} // namespace gr::dwbf
