// SPDX-License-Identifier: GPL-3.0-or-later
// The CCSDS receiver: from samples to frames.
#pragma once

#include "framing/ccsds/symptoms.h"
#include "link/frame_receiver.h"

namespace gr::dwbf {

//! How a CCSDS signal lies in the samples.
struct telemetry_signal {
    double samples_per_symbol = 2;
    double rolloff = 0.35;
    double centre = 0;   //!< of the carrier, as a share of the symbol rate
    bool offset = false; //!< QPSK's Q is half a symbol late
};

//! From samples to CCSDS frames: the link's receiver, with the marker as its sync word.
class telemetry_receiver
{
public:
    //! A frame's offset is that of its marker, in samples since the start.
    telemetry_receiver(ccsds_format format,
                       const telemetry_signal& signal,
                       counters& totals,
                       const codeblock_decoder::listener& to);

    void add(const sample* first, std::size_t count);
    //! The samples have ended.
    void finish();
    void restart();

    const link_observations& observations() const { return d_receiver.observations(); }
    //! Of the codeblock that is being delivered.
    const frame_receiver::frame_facts& last_frame() const { return d_receiver.last_frame(); }

    codeblock_decoder blocks;

private:
    void take_frames();
    void take_frame(const samples& points);

    symptoms d_symptoms;
    const telemetry_signal d_signal;
    const std::size_t d_averaged; //!< samples for each one that the receiver gets
    frame_receiver d_receiver;
    samples d_means;
    std::vector<float> d_values;
    codeblock_decoder::run d_run;

    struct stream_state {
        std::uint64_t samples = 0;
        sample sum;                  //!< for the next mean
        std::optional<double> end;   //!< of the last codeblock that was delivered, in values
        bool next_has_begun = false; //!< a marker has followed that one
    } d_stream;
};

} // namespace gr::dwbf
