// SPDX-License-Identifier: GPL-3.0-or-later
// Recovers transport stream packets from DVB-S2's baseband frames.
#pragma once

#include "framing/dvbs2/baseband_header.h"

#include <gnuradio/dwbf/counters.h>

namespace gr::dwbf {

/*!
 * \brief Cuts one input stream's packets from its data fields (EN 302 307-1, 5.1.4, 5.1.5 and D).
 *
 * In place of its sync byte, a packet carries the CRC of the one before. So each is held until the
 * next one starts.
 */
class transport_packets
{
public:
    //! \param totals gets "packet_errors", and the "dropped_bytes" of packets that are not whole
    explicit transport_packets(counters& totals) : d_totals(totals) {}

    void add(const baseband_header& header, const std::uint8_t* data_field);
    /*!
     * For a lost frame. Among several input streams it may be another's. The packet in progress
     * then survives if the next frame continues it, and its CRC holds.
     * \param alike the frame may have had the MODCOD of this stream's last one
     */
    void lose_frame(bool alike);
    //! For the end of the stream. A whole packet then goes out on the strength of the BCH code.
    void interrupt();
    //! Counts `output` as dropped, and so many bytes that the caller took from it and never sent.
    void discard(std::size_t unsent);

    //! Packets of 188 bytes, for the caller to take.
    std::vector<std::uint8_t> output;

private:
    void deliver(bool damaged);

    counters& d_totals;
    std::vector<std::uint8_t> d_packet;
    std::size_t d_length = 0; //!< of a whole one, with its clock and its count of null packets
    bool d_counts_nulls = false;
    bool d_single_stream = true;
    std::size_t d_field = 0;      //!< the last data field's bytes
    std::size_t d_maybe_lost = 0; //!< bytes, if the frames that were lost alike are this stream's
    bool d_spans_loss = false;    //!< d_packet does
};

} // namespace gr::dwbf
