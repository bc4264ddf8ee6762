// SPDX-License-Identifier: GPL-3.0-or-later
// Recovers transport stream packets from DVB-S2's baseband frames.
#include "framing/dvbs2/transport_packets.h"

#include <algorithm>
#include <utility>

namespace gr::dwbf {
namespace {

constexpr std::size_t packet_bytes = baseband_header::transport_packet_bytes;
constexpr std::uint8_t sync_byte = 0x47;
constexpr std::uint8_t error_flag = 0x80;

} // namespace

void transport_packets::add(const baseband_header& header, const std::uint8_t* data_field)
{
    if (header.dfl == 0)
        return;
    const bool starts = header.syncd != baseband_header::no_packet_starts;
    const std::size_t size = header.dfl / 8;
    const std::size_t rest = starts ? header.syncd / 8 : size;
    const auto joined = d_packet.size() + rest;
    const bool continues = !d_packet.empty() && d_length == header.upl / 8 &&
                           (starts ? joined == d_length : joined <= d_length);
    if (continues) {
        d_packet.insert(d_packet.end(), data_field, data_field + rest);
    } else {
        interrupt();
        d_totals.add("dropped_bytes", rest);
    }
    d_length = header.upl / 8;
    d_counts_nulls = header.npd;
    d_single_stream = header.single_stream;
    d_field = size;
    d_maybe_lost = 0;
    for (auto i = rest; i < size; i += d_length) {
        if (!d_packet.empty())
            deliver(dvb_crc8()(d_packet.data() + 1, d_length - 1) != data_field[i]);
        d_packet.assign(data_field + i, data_field + std::min(i + d_length, size));
    }
}

void transport_packets::lose_frame(bool alike)
{
    d_maybe_lost += alike ? d_field : 0;
    // The loss of whole packets would leave only eight bits of CRC to tell.
    const bool hidden = alike && d_length > 0 && d_maybe_lost % d_length == 0;
    if (d_single_stream || hidden || (d_packet.size() == d_length && !d_spans_loss))
        interrupt();
    d_spans_loss = !d_packet.empty();
}

void transport_packets::interrupt()
{
    if (!d_packet.empty() && d_packet.size() == d_length && !d_spans_loss)
        deliver(false);
    else
        d_totals.add("dropped_bytes", d_packet.size());
    d_packet.clear();
    d_spans_loss = false;
}

void transport_packets::discard(std::size_t unsent)
{
    unsent += output.size();
    output.clear();
    d_totals.take_back("packets", unsent / packet_bytes);
    d_totals.add("dropped_bytes", unsent);
}

void transport_packets::deliver(bool damaged)
{
    if (std::exchange(d_spans_loss, false) && damaged) {
        d_totals.add("dropped_bytes", d_packet.size());
        return;
    }
    const std::size_t nulls = d_counts_nulls && !damaged ? d_packet.back() : 0;
    for (std::size_t i = 0; i < nulls; ++i) {
        output.insert(output.end(), { sync_byte, 0x1F, 0xFF, 0x10 });
        output.resize(output.size() + packet_bytes - 4, 0xFF);
    }
    d_packet[0] = sync_byte;
    d_packet[1] |= damaged ? error_flag : 0;
    output.insert(output.end(), d_packet.data(), d_packet.data() + packet_bytes);
    d_totals.add("packets", nulls + 1);
    d_totals.add("packet_errors", damaged ? 1 : 0);
}

} // namespace gr::dwbf
