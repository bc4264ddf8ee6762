// SPDX-License-Identifier: GPL-3.0-or-later
// The block around framing/dvbs2/stream.h.
#pragma once

#include "framing/dvbs2/stream.h"

#include <gnuradio/dwbf/frame_block.h>

namespace gr::dwbf {

//! XFECFRAMEs in, a transport stream and baseband frames out. dwbf.dvbs2.deframer describes it.
class dvbs2_deframer : public frame_block
{
public:
    explicit dvbs2_deframer(const dvbs2_stream::setup& how)
        : frame_block("dwbf_dvbs2_deframer",
                      io_signature::make(1, 1, sizeof(symbol)),
                      io_signature::make(0, 1, 1),
                      1),
          d_frames(how,
                   { [this] { return !pmt::is_null(message_subscribers(d_frames_port)); },
                     [this](const auto& frame) { publish(frame); },
                     [this](const auto& text) { d_logger->warn("{}", text); },
                     [this](const auto& text) {
                         if (has_output(0))
                             d_logger->info("{}", text);
                     } })
    {
        message_port_register_out(d_frames_port);
        expect_frames(dvbs2_stream::longest_frame, 1, 1);
    }

private:
    void note_tag(const gr::tag_t& tag) override
    {
        if (!pmt::eq(tag.key, d_tag_key))
            return;
        const bool readable = pmt::is_pair(tag.value) && pmt::is_integer(pmt::car(tag.value)) &&
                              pmt::is_bool(pmt::cdr(tag.value));
        d_frames.add_tag(tag.offset, { readable ? pmt::to_long(pmt::car(tag.value)) : -1,
                                       readable && pmt::to_bool(pmt::cdr(tag.value)) });
    }

    progress take(const held_input& input) override
    {
        const auto used =
            d_frames.take(static_cast<const symbol*>(input.items), input.size, input.ended);
        auto& bytes = d_frames.packets.output;
        if (has_output(0))
            std::copy(bytes.begin(), bytes.end(), append_output<std::uint8_t>(0, bytes.size()));
        bytes.clear();
        return { used.value_or(0), !used };
    }

    void abandon_stream(std::size_t unused, std::size_t unsent) override
    {
        d_frames.restart(unused, unsent);
    }

    void publish(const dvbs2_stream::good_frame& frame)
    {
        const auto number = [](auto x) { return pmt::from_long(static_cast<long>(x)); };
        const auto& h = frame.header;
        auto meta = pmt::make_dict();
        for (const auto& [name, value] :
             { std::pair{ "modcod", number(frame.key.first) },
               { "short", pmt::from_bool(frame.key.second) },
               { "ts_gs", number(h.ts_gs) },
               { "hem", pmt::from_bool(h.high_efficiency) },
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
               { "iterations", number(frame.decoded.iterations) },
               { "corrected_bits", number(frame.decoded.corrected_bits()) },
               { "bch_corrections", number(frame.decoded.bch_corrections) },
               { "snr", pmt::from_double(frame.snr_in_db) } })
            meta = pmt::acons(pmt::mp(name), value, meta);
        const auto& bytes = frame.decoded.bytes();
        message_port_pub(d_frames_port, pmt::cons(meta, pmt::init_u8vector(bytes.size(), bytes)));
    }

    named_totals count_totals() const override
    {
        const auto& count = d_frames.count;
        return { { "frames", count.frames },
                 { "failed", count.failed },
                 { "reweighed", count.reweighed },
                 { "bad_headers", count.bad_headers },
                 { "other_streams", count.other_streams },
                 { "dummy", count.dummy },
                 { "unknown", count.unknown },
                 { "dropped", count.dropped },
                 { "skipped", count.skipped },
                 { "iterations", count.iterations },
                 { "bch_corrections", count.bch_corrections },
                 { "packets", d_frames.packets.packets },
                 { "packet_errors", d_frames.packets.flagged },
                 { "dropped_bytes", d_frames.packets.dropped_bytes },
                 { "snr", d_frames.snr_in_db } };
    }

    const pmt::pmt_t d_tag_key = pmt::mp("XFECFRAME");
    const pmt::pmt_t d_frames_port = pmt::mp("frames");
    dvbs2_stream d_frames;
};

} // namespace gr::dwbf
