// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/dvbs2_deframer.h"

#include "blocks/buffers.h"

#include <gnuradio/block_detail.h>

#include <utility>

namespace gr::dwbf {
namespace {

constexpr std::size_t longest_frame = 32400;
constexpr std::size_t packet_bytes = baseband_header::transport_packet_bytes;
constexpr long modcods = 32;

} // namespace

dvbs2_deframer::dvbs2_deframer(setup how)
    : reporting_block("dwbf_dvbs2_deframer",
                      io_signature::make(1, 1, sizeof(symbol)),
                      io_signature::make(0, 1, 1)),
      d_setup(std::move(how))
{
    message_port_register_out(d_frames_port);
    if (d_setup.untagged)
        select(*d_setup.untagged);
    note_totals();
}

bool dvbs2_deframer::check_topology(int /*inputs*/, int outputs)
{
    ask_for_room(*this, outputs, longest_frame, outputs > 0 ? packet_bytes : 1);
    return true;
}

bool dvbs2_deframer::start()
{
    claim_room(*this, longest_frame);
    set_relative_rate(1, 1);
    d_stream = {};
    d_stream.isi = d_setup.stream;
    if (d_setup.untagged)
        select(*d_setup.untagged);
    return block::start();
}

bool dvbs2_deframer::stop()
{
    d_count.skipped += unread_input(*this);
    d_packets.interrupt();
    d_packets.packets -= d_packets.output.size() / packet_bytes;
    d_packets.dropped_bytes += d_packets.output.size();
    d_packets.output.clear();
    note_totals();
    return block::stop();
}

void dvbs2_deframer::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    const bool closing = !d_stream.finished && rest_of_input(*this);
    required[0] = closing || !d_packets.output.empty() ? 0 : static_cast<int>(d_stream.needed);
}

int dvbs2_deframer::general_work(int noutput_items,
                                 gr_vector_int& ninput_items,
                                 gr_vector_const_void_star& input_items,
                                 gr_vector_void_star& output_items)
{
    auto& output = d_packets.output;
    if (output.empty()) {
        const std::size_t waiting = ninput_items[0];
        const bool ended = rest_of_input(*this) == waiting;
        const auto* in = static_cast<const symbol*>(input_items[0]);
        std::size_t used = 0;
        // Frames of few symbols share a call if they are there, since each call wakes two blocks.
        for (std::size_t step = 1; step > 0 && used <= longest_frame / 2; used += step)
            step = take(in + used, nitems_read(0) + used, waiting - used, ended);
        d_stream.needed = used > 0 ? 1 : waiting + 1;
        d_stream.finished = ended && used == waiting;
        if (d_stream.finished) {
            d_packets.interrupt();
            explain_failures();
        }
        consume_each(static_cast<int>(used));
        note_totals();
        publish_statistics(d_stream.finished);
    }
    if (output_items.empty()) {
        output.clear();
        return 0;
    }
    const auto count = std::min(output.size(), room_of(*this, noutput_items));
    std::copy_n(output.data(), count, static_cast<std::uint8_t*>(output_items[0]));
    output.erase(output.begin(), output.begin() + static_cast<std::ptrdiff_t>(count));
    return static_cast<int>(count);
}

//! Decodes one frame, or skips to the next tag. Gives the symbols used, or 0 if it must wait.
std::size_t
dvbs2_deframer::take(const symbol* symbols, std::uint64_t place, std::size_t waiting, bool ended)
{
    get_tags_in_range(d_tags, 0, place, place + std::min(waiting, longest_frame), d_tag_key);
    auto length = std::min(waiting, longest_frame);
    bool cut = ended;
    for (const auto& tag : d_tags) {
        if (tag.offset > place) {
            length = std::min<std::size_t>(length, tag.offset - place);
            cut = true;
        } else if (place >= d_stream.tags_followed) {
            d_stream.tags_followed = place + 1;
            follow(tag.value);
        }
    }
    if (d_stream.mode == nullptr) {
        skip(length);
        return length;
    }
    if (length >= d_stream.mode->symbols()) {
        decode(symbols);
        return d_stream.mode->symbols();
    }
    if (!cut || length == 0)
        return 0;
    ++d_count.dropped;
    d_count.skipped += length;
    d_packets.interrupt();
    return length;
}

void dvbs2_deframer::follow(const pmt::pmt_t& tag_value)
{
    const bool readable = pmt::is_pair(tag_value) && pmt::is_integer(pmt::car(tag_value)) &&
                          pmt::is_bool(pmt::cdr(tag_value));
    const long modcod = readable ? pmt::to_long(pmt::car(tag_value)) : -1;
    d_stream.mode = nullptr;
    if (modcod > 0 && modcod < modcods)
        select({ modcod, pmt::to_bool(pmt::cdr(tag_value)) });
    if (modcod == 0) {
        ++d_count.dummy;
    } else if (d_stream.mode == nullptr) {
        if (d_count.unknown++ == 0)
            d_logger->warn("{}", "an XFECFRAME tag names no MODCOD of DVB-S2, as a pair of its "
                                 "number and whether frames are short; such frames are skipped");
        d_packets.interrupt();
    }
}

void dvbs2_deframer::select(mode_key key)
{
    if (d_modes.count(key) == 0) {
        try {
            d_modes[key] = d_setup.load(key);
        } catch (const std::exception& error) {
            d_modes[key] = nullptr;
            d_logger->error("MODCOD {} cannot be decoded: {}", key.first, error.what());
        }
    }
    d_stream.measured = std::exchange(d_stream.key, key) == key && d_stream.measured;
    d_stream.mode = d_modes[key].get();
}

void dvbs2_deframer::skip(std::size_t symbols)
{
    d_count.skipped += symbols;
    const auto before = std::exchange(d_stream.untagged, d_stream.untagged + symbols);
    const auto notable = 4 * longest_frame;
    if (d_stream.tags_followed == 0 && before < notable && d_stream.untagged >= notable)
        d_logger->warn("{}", "no XFECFRAME tag has come, and symbols are skipped until one does; "
                             "give a MODCOD, or turn on ACM/VCM in the PL Sync block");
}

void dvbs2_deframer::decode(const symbol* symbols)
{
    const auto& mode = *d_stream.mode;
    const bool published = !pmt::is_null(message_subscribers(d_frames_port));
    // The SNR costs a twentieth of the time, and statistics() alone needs it less often.
    const bool measured = published || !d_stream.measured || d_count.frames % 8 == 0;
    const bool decoded = d_frame.decode(mode, symbols, measured);
    ++d_count.frames;
    d_count.iterations += d_frame.iterations;
    if (!decoded) {
        ++d_count.failed;
        d_stream.measured = false;
        d_packets.interrupt();
        if (d_stream.opening.empty())
            d_stream.opening_key = d_stream.key;
        if (!d_stream.explained)
            d_stream.opening.insert(d_stream.opening.end(), symbols, symbols + mode.symbols());
        if (d_stream.opening.size() >= 4 * longest_frame)
            explain_failures();
        return;
    }
    d_stream.explained = true;
    d_stream.opening = {};
    d_count.bch_corrections += d_frame.bch_corrections;
    if (measured)
        d_snr = d_frame.snr_in_db(mode, symbols);
    d_stream.measured = true;

    const auto header = baseband_header::read(d_frame.bytes().data(), d_frame.bytes().size());
    if (!header) {
        ++d_count.bad_headers;
        d_packets.interrupt();
        return;
    }
    if (published)
        publish(*header);
    if (header->is_transport_stream() && d_stream.isi.value_or(header->isi) == header->isi) {
        d_stream.isi = header->isi;
        d_packets.add(*header, d_frame.bytes().data() + baseband_header::bytes);
        return;
    }
    ++d_count.other_streams;
    if (detail()->noutputs() > 0 && !std::exchange(d_stream.told_of_streams, true))
        d_logger->info("input stream {} is {}, so only the port 'frames' gives it", header->isi,
                       header->is_transport_stream() ? "not the one chosen"
                                                     : "no transport stream");
}

void dvbs2_deframer::explain_failures()
{
    if (d_stream.opening.empty())
        return;
    d_stream.explained = true;
    try {
        d_logger->warn("every frame has failed: {}",
                       d_setup.diagnose(std::exchange(d_stream.opening, {}), d_stream.opening_key));
    } catch (const std::exception& error) {
        d_logger->warn("every frame has failed, and so has the search for why: {}", error.what());
    }
}

void dvbs2_deframer::publish(const baseband_header& h)
{
    const auto number = [](auto x) { return pmt::from_long(static_cast<long>(x)); };
    auto meta = pmt::make_dict();
    for (const auto& [name, value] : { std::pair{ "modcod", number(d_stream.key.first) },
                                       { "short", pmt::from_bool(d_stream.key.second) },
                                       { "ts_gs", number(h.ts_gs) },
                                       { "sis", pmt::from_bool(h.single_stream) },
                                       { "ccm", pmt::from_bool(h.constant_modcod) },
                                       { "issyi", pmt::from_bool(h.issy) },
                                       { "npd", pmt::from_bool(h.npd) },
                                       { "ro", number(h.rolloff) },
                                       { "isi", number(h.isi) },
                                       { "upl", number(h.upl) },
                                       { "dfl", number(h.dfl) },
                                       { "sync", number(h.sync) },
                                       { "syncd", number(h.syncd) },
                                       { "iterations", number(d_frame.iterations) },
                                       { "corrected_bits", number(d_frame.corrected_bits()) },
                                       { "bch_corrections", number(d_frame.bch_corrections) },
                                       { "snr", pmt::from_double(d_snr) } })
        meta = pmt::acons(pmt::mp(name), value, meta);
    const auto& bytes = d_frame.bytes();
    message_port_pub(d_frames_port, pmt::cons(meta, pmt::init_u8vector(bytes.size(), bytes)));
}

void dvbs2_deframer::note_totals()
{
    note({ { "frames", d_count.frames },
           { "failed", d_count.failed },
           { "bad_headers", d_count.bad_headers },
           { "other_streams", d_count.other_streams },
           { "dummy", d_count.dummy },
           { "unknown", d_count.unknown },
           { "dropped", d_count.dropped },
           { "skipped", d_count.skipped },
           { "iterations", d_count.iterations },
           { "bch_corrections", d_count.bch_corrections },
           { "packets", d_packets.packets },
           { "packet_errors", d_packets.flagged },
           { "dropped_bytes", d_packets.dropped_bytes },
           { "snr", d_snr } });
}

} // namespace gr::dwbf
