// SPDX-License-Identifier: GPL-3.0-or-later
// The block around framing/dvbs2/stream.h.
#include <gnuradio/dwbf/dvbs2_deframer.h>

#include "blocks/frame_block.h"
#include "blocks/pdu.h"
#include "framing/dvbs2/stream.h"

namespace gr::dwbf {
namespace {

class dvbs2_deframer_impl final : public dvbs2_deframer, public frame_block
{
public:
    explicit dvbs2_deframer_impl(const dvbs2_stream::setup& how)
        : block("dwbf_dvbs2_deframer",
                io_signature::make(1, 1, sizeof(symbol)),
                io_signature::make(0, 1, 1)),
          frame_block(dvbs2_stream::counted(), { "snr" }, 1),
          d_frames(how,
                   d_totals,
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
        auto meta = with_outcomes(pmt::make_dict(), &frame.decoded.inner_outcome(), 1);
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
               { "corrected_bits", number(frame.decoded.corrected_bits()) },
               { "bch_corrections", number(frame.decoded.bch_corrections) },
               { "snr", pmt::from_double(frame.snr_in_db) } })
            meta = pmt::acons(pmt::mp(name), value, meta);
        const auto& bytes = frame.decoded.bytes();
        message_port_pub(d_frames_port, pmt::cons(meta, pmt::init_u8vector(bytes.size(), bytes)));
    }

    const pmt::pmt_t d_tag_key = pmt::mp("XFECFRAME");
    const pmt::pmt_t d_frames_port = pmt::mp("frames");
    dvbs2_stream d_frames;
};

} // namespace

dvbs2_deframer::sptr dvbs2_deframer::make(const dvbs2_options& how)
{
    std::optional<dvbs2_key> untagged;
    if (how.modcod) {
        untagged = { *how.modcod, how.short_frames };
        if (dvbs2_table().count({ *how.modcod, false }) == 0)
            fail("modcod must be from 1 to 28, not ", *how.modcod);
        if (dvbs2_table().count(*untagged) == 0)
            fail("short frames do not have the rate 9/10");
    }
    return gnuradio::make_block_sptr<dvbs2_deframer_impl>(
        dvbs2_stream::setup{ how.algorithm, how.decoder_options, untagged, how.stream });
}

} // namespace gr::dwbf
