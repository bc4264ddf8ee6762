// SPDX-License-Identifier: GPL-3.0-or-later
// The radio link's receiver: from samples to checked frames, for streams and packets alike.
#pragma once

#include "link/frame_receiver.h"
#include "link/link_format.h"

#include <gnuradio/dwbf/batch_decoder.h>
#include <gnuradio/dwbf/counters.h>

namespace gr::dwbf {

class link_receiver
{
public:
    //! Gets each frame that was there, and no fields if its CRC has failed.
    using listener = std::function<void(const received_frame&, const std::optional<link_frame>&)>;

    static counters::names counted(const counters::names& more);
    //! Those of the signal are NaN until there is something to tell.
    static counters::names levels(const counters::names& more);

    link_receiver(link_format format,
                  const psk_signal& signal,
                  bool of_packets,
                  batch_decoder& decoder,
                  counters& totals,
                  listener to);

    void restart() { d_receiver.restart(); }
    void add(const sample* first, std::size_t count, bool has_ended);

    // Of the frame that the listener is getting.
    const samples& data_symbols() const { return d_data; }
    const std::vector<float>& soft_values() const { return d_soft; }

    const link_format format;

private:
    bool decodes(const received_frame& frame);
    bool decodes_as(bool is_swapped);
    void conclude(const received_frame& frame);
    void follow(std::string_view rate, double value, std::uint64_t frames);

    const bool d_of_packets;
    batch_decoder& d_decoder;
    counters& d_totals;
    const listener d_listener;
    frame_receiver d_receiver;
    observations d_counted; //!< what the totals have of the receiver's
    samples d_data;
    std::vector<float> d_soft;
    result d_result;
    std::vector<std::uint8_t> d_block;
    std::optional<link_frame> d_fields;
    bool d_is_swapped = false; //!< I and Q
    bool d_knows_order = false;
};

} // namespace gr::dwbf
