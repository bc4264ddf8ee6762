// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks that give CCSDS frames. dwbf.ccsds describes them.
#pragma once

#include "framing/ccsds/frame_sync.h"
#include "link/telemetry_receiver.h"

#include <gnuradio/dwbf/frame_block.h>

namespace gr::dwbf {

//! Gives frames as PDUs, and on an optional output as bytes.
class ccsds_block : public frame_block
{
protected:
    ccsds_block(const std::string& name, int item_size)
        : frame_block(name, io_signature::make(1, 1, item_size), io_signature::make(0, 1, 1), 1)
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
    virtual pmt::pmt_t signal_metadata() const { return pmt::make_dict(); }

    //! Sent together, they wake their receiver about once.
    void send_frames()
    {
        for (const auto& pdu : d_pdus)
            message_port_pub(d_port, pdu);
        d_pdus.clear();
    }

    static named_totals totals_of(const codeblock_decoder& blocks, const named_totals& more)
    {
        const auto& count = blocks.count;
        named_totals totals{ { "frames", count.good + count.failed },
                             { "failed", count.failed },
                             { "reweighed", count.reweighed },
                             { "crc_errors", count.crc_errors },
                             { "iterations", count.iterations } };
        if (blocks.format.frame_length > 0)
            totals.insert(totals.end(), { { "transfer_frames", count.transfer_frames },
                                          { "dropped_bytes", blocks.dropped_bytes() } });
        totals.insert(totals.end(), more.begin(), more.end());
        return totals;
    }

private:
    void keep(const codeblock_decoder::frame& frame, std::uint64_t offset)
    {
        if (has_output(0))
            std::copy_n(frame.bytes, frame.size, append_output<std::uint8_t>(0, frame.size));
        if (pmt::is_null(message_subscribers(d_port)))
            return;
        auto meta = pmt::acons(d_offset, pmt::from_uint64(offset), signal_metadata());
        meta = pmt::acons(d_iterations, pmt::from_long(frame.iterations), meta);
        meta = pmt::acons(d_corrected, pmt::from_long(frame.corrected_bits), meta);
        d_pdus.push_back(pmt::cons(meta, pmt::init_u8vector(frame.size, frame.bytes)));
    }

    const pmt::pmt_t d_port = pmt::mp("out");
    const pmt::pmt_t d_offset = pmt::mp("offset");
    const pmt::pmt_t d_iterations = pmt::mp("iterations");
    const pmt::pmt_t d_corrected = pmt::mp("corrected_bits");
    std::vector<pmt::pmt_t> d_pdus;
};

//! Takes soft values.
class ccsds_deframer : public ccsds_block
{
public:
    explicit ccsds_deframer(const marked_format& format)
        : ccsds_block("dwbf_ccsds_deframer", format.qpsk ? sizeof(gr_complex) : sizeof(float)),
          d_values_per_item(format.qpsk ? 2 : 1),
          d_frames(format, make_listener(d_values_per_item))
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

    named_totals count_totals() const override
    {
        const auto& count = d_frames.count;
        return totals_of(d_frames.blocks, { { "false_markers", count.false_markers },
                                            { "without_marker", count.without_marker },
                                            { "slips", count.slips },
                                            { "skipped", count.skipped } });
    }

    const std::size_t d_values_per_item;
    frame_sync d_frames;
};

//! Takes samples.
class ccsds_receiver : public ccsds_block
{
public:
    ccsds_receiver(const marked_format& format, const telemetry_signal& signal)
        : ccsds_block("dwbf_ccsds_receiver", sizeof(gr_complex)),
          d_receiver(format, signal, make_listener(1))
    {
        expect_frames(1, 1, 1); // The receiver keeps the samples that it needs.
    }

private:
    static double in_db(double share)
    {
        return 10 * std::log10(std::max(share, 1e-3) / std::max(1 - share, 1e-6));
    }

    progress take(const held_input& input) override
    {
        d_receiver.add(static_cast<const gr_complex*>(input.items), input.size);
        if (input.ended)
            d_receiver.finish();
        send_frames();
        return { input.size, true };
    }

    void abandon_stream(std::size_t /*unused*/, std::size_t /*unsent*/) override
    {
        d_receiver.restart();
    }

    pmt::pmt_t signal_metadata() const override
    {
        const auto& facts = d_receiver.last_frame();
        const auto meta = pmt::acons(pmt::mp("esn0"), pmt::from_double(in_db(facts.signal_share)),
                                     pmt::make_dict());
        return pmt::acons(pmt::mp("frequency_offset"), pmt::from_double(facts.frequency), meta);
    }

    named_totals count_totals() const override
    {
        const auto& seen = d_receiver.observations();
        return totals_of(d_receiver.blocks, { { "false_markers", d_receiver.count.false_markers },
                                              { "without_marker", d_receiver.count.without_marker },
                                              { "esn0", in_db(seen.signal_share) },
                                              { "frequency_offset", seen.frequency },
                                              { "clock_offset", 1e6 * seen.clock },
                                              { "clipped", seen.clipped } });
    }

    telemetry_receiver d_receiver;
};

} // namespace gr::dwbf
