// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks that give CCSDS frames.
#include <gnuradio/dwbf/ccsds_deframer.h>
#include <gnuradio/dwbf/ccsds_receiver.h>

#include "blocks/frame_block.h"
#include "blocks/pdu.h"
#include "framing/ccsds/frame_sync.h"
#include "link/telemetry_receiver.h"

namespace gr::dwbf {
namespace {

//! Gives frames as PDUs, and on an optional output as bytes.
class ccsds_block : public frame_block
{
protected:
    explicit ccsds_block(const counters::names& levels)
        : frame_block(codeblock_decoder::counted(), levels, 1)
    {
        message_port_register_out(d_port);
    }

    //! \param values_per_item what the frames' offsets are divided by
    codeblock_decoder::listener make_listener(std::size_t values_per_item)
    {
        return { [this, values_per_item](const auto& frame) {
                    keep(frame, frame.offset / values_per_item);
                },
                 [this](const auto& text) { d_logger->warn("{}", text); } };
    }
    virtual pmt::pmt_t with_signal(pmt::pmt_t meta) const { return meta; }

    //! Sent together, they wake their receiver about once.
    void send_frames()
    {
        for (const auto& pdu : d_pdus)
            message_port_pub(d_port, pdu);
        d_pdus.clear();
    }

private:
    void keep(const codeblock_decoder::frame& frame, std::uint64_t offset)
    {
        if (has_output(0))
            std::copy_n(frame.bytes, frame.size, append_output<std::uint8_t>(0, frame.size));
        if (pmt::is_null(message_subscribers(d_port)))
            return;
        auto meta = with_outcomes(pmt::make_dict(), frame.outcomes.data(), frame.outcomes.size());
        meta = pmt::acons(d_offset, pmt::from_uint64(offset), with_signal(meta));
        meta = pmt::acons(d_corrected, pmt::from_long(frame.corrected_bits), meta);
        d_pdus.push_back(pmt::cons(meta, pmt::init_u8vector(frame.size, frame.bytes)));
    }

    const pmt::pmt_t d_port = pmt::mp("out");
    const pmt::pmt_t d_offset = pmt::mp("offset");
    const pmt::pmt_t d_corrected = pmt::mp("corrected_bits");
    std::vector<pmt::pmt_t> d_pdus;
};

//! Takes soft values.
class ccsds_deframer_impl final : public ccsds_deframer, public ccsds_block
{
public:
    explicit ccsds_deframer_impl(const ccsds_format& format)
        : block("dwbf_ccsds_deframer",
                io_signature::make(1, 1, format.qpsk() ? sizeof(gr_complex) : sizeof(float)),
                io_signature::make(0, 1, 1)),
          ccsds_block({}),
          d_values_per_item(format.qpsk() ? 2 : 1),
          d_frames(format, d_totals, make_listener(d_values_per_item))
    {
        expect_frames(d_frames.most_kept() / d_values_per_item, 1, 1);
    }

private:
    progress take(const held_input& input) override
    {
        const auto* values = static_cast<const float*>(input.items);
        const auto size = input.size * d_values_per_item;
        const auto used = d_frames.scan(values, size);
        if (input.ended)
            d_frames.finish(values + used, size - used);
        send_frames();
        return { input.ended ? input.size : used / d_values_per_item, true };
    }

    void abandon_stream(std::size_t unused, std::size_t /*unsent*/) override
    {
        d_frames.restart(unused * d_values_per_item);
    }

    const std::size_t d_values_per_item;
    frame_sync d_frames;
};

//! Takes samples.
class ccsds_receiver_impl final : public ccsds_receiver, public ccsds_block
{
public:
    ccsds_receiver_impl(const ccsds_format& format, const psk_signal& signal)
        : block("dwbf_ccsds_receiver",
                io_signature::make(1, 1, sizeof(gr_complex)),
                io_signature::make(0, 1, 1)),
          ccsds_block({ "esn0", "frequency_offset", "clock_offset", "clipped" }),
          d_receiver(format, signal, d_totals, make_listener(1))
    {
        expect_frames(1, 1, 1); // The receiver keeps the samples that it needs.
    }

private:
    progress take(const held_input& input) override
    {
        d_receiver.add(static_cast<const gr_complex*>(input.items), input.size);
        if (input.ended)
            d_receiver.finish();
        const auto& seen = d_receiver.seen();
        d_totals.set("esn0", decibels_of(seen.signal_share));
        d_totals.set("frequency_offset", seen.frequency);
        d_totals.set("clock_offset", 1e6 * seen.clock);
        d_totals.set("clipped", seen.clipped);
        send_frames();
        return { input.size, true };
    }

    void abandon_stream(std::size_t /*unused*/, std::size_t /*unsent*/) override
    {
        d_receiver.restart();
    }

    pmt::pmt_t with_signal(pmt::pmt_t meta) const override
    {
        const auto& facts = d_receiver.last_frame();
        meta = pmt::acons(pmt::mp("esn0"), pmt::from_double(decibels_of(facts.signal_share)), meta);
        return pmt::acons(pmt::mp("frequency_offset"), pmt::from_double(facts.frequency), meta);
    }

    telemetry_receiver d_receiver;
};

} // namespace

ccsds_deframer::sptr ccsds_deframer::make(const code::sptr& c, const ccsds_options& how)
{
    return gnuradio::make_block_sptr<ccsds_deframer_impl>(ccsds_format(c, how));
}

ccsds_receiver::sptr ccsds_receiver::make(const code::sptr& c,
                                          double samples_per_symbol,
                                          const ccsds_options& how,
                                          const ccsds_signal& signal)
{
    if (!(signal.rolloff >= 0.1 && signal.rolloff <= 1))
        fail("rolloff must be from 0.1 to 1, not ", signal.rolloff);
    return gnuradio::make_block_sptr<ccsds_receiver_impl>(
        ccsds_format(c, how),
        psk_signal{ samples_per_symbol, signal.rolloff, signal.centre, signal.search });
}

} // namespace gr::dwbf
