// SPDX-License-Identifier: GPL-3.0-or-later
// The CCSDS receiver: from samples to frames.
#pragma once

#include "framing/ccsds/symptoms.h"
#include "link/frame_receiver.h"

namespace gr::dwbf {

//! From samples to CCSDS frames: the link's receiver, with the marker as its sync word.
class telemetry_receiver
{
public:
    //! A frame's offset is that of its marker, in samples since the start.
    telemetry_receiver(ccsds_format format,
                       const psk_signal& signal,
                       counters& totals,
                       const codeblock_decoder::listener& to);

    void add(const sample* first, std::size_t count);
    //! The samples have ended.
    void finish();
    void restart();

    const observations& seen() const { return d_receiver.seen(); }
    //! The codeblock that is being delivered.
    const received_frame& last_frame() const { return *d_frame; }

    codeblock_decoder blocks;

private:
    bool decodes(const received_frame& frame);
    void conclude(const received_frame& frame);

    symptoms d_symptoms;
    const psk_signal d_signal;
    const std::size_t d_averaged; //!< samples for each one that the receiver gets
    frame_receiver d_receiver;
    samples d_means;
    const received_frame* d_frame = nullptr;
    //! A try at decoding a codeblock.
    struct attempt {
        std::vector<float> values;
        orientation way;
        codeblock_decoder::run run;
        std::size_t good_words = 0;
    };
    attempt d_latest;
    attempt d_best;
    bool d_has_best = false;

    struct stream_state {
        std::uint64_t samples = 0;
        sample sum;                  //!< for the next mean
        std::optional<double> end;   //!< of the last codeblock that was delivered, in values
        bool next_has_begun = false; //!< a marker has followed that one
    } d_stream;
};

} // namespace gr::dwbf
