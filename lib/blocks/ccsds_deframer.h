// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/ccsds/frame_sync.h"

#include <gnuradio/dwbf/frame_block.h>

namespace gr::dwbf {

//! Soft values in, PDUs out. dwbf.ccsds.deframer describes it.
class ccsds_deframer : public frame_block
{
public:
    explicit ccsds_deframer(const marked_format& format)
        : frame_block("dwbf_ccsds_deframer",
                      io_signature::make(1, 1, format.qpsk ? sizeof(gr_complex) : sizeof(float)),
                      io_signature::make(0, 0, 0),
                      1),
          d_values_per_item(format.qpsk ? 2 : 1),
          d_frames(format,
                   { [this](const auto& frame) { keep(frame); },
                     [this](const auto& text) { d_logger->warn("{}", text); } })
    {
        message_port_register_out(d_port);
        expect_frames(d_frames.most_kept() / d_values_per_item, 1, 1);
    }

private:
    progress take(const held_input& input) override
    {
        const auto values = input.size * d_values_per_item;
        const auto used = d_frames.scan(static_cast<const float*>(input.items), values);
        if (input.ended)
            d_frames.restart(values - used);
        // Sent together, they wake their receiver about once.
        for (const auto& pdu : d_pdus)
            message_port_pub(d_port, pdu);
        d_pdus.clear();
        return { input.ended ? input.size : used / d_values_per_item, true };
    }

    void abandon_stream(std::size_t unused, std::size_t /*unsent*/) override
    {
        d_frames.restart(unused * d_values_per_item);
    }

    void keep(const frame_sync::frame& frame)
    {
        auto meta = pmt::acons(d_offset, pmt::from_uint64(frame.offset / d_values_per_item),
                               pmt::make_dict());
        meta = pmt::acons(d_iterations, pmt::from_long(frame.iterations), meta);
        meta = pmt::acons(d_corrected, pmt::from_long(frame.corrected_bits), meta);
        d_pdus.push_back(pmt::cons(meta, pmt::init_u8vector(frame.bytes.size(), frame.bytes)));
    }

    named_totals count_totals() const override
    {
        const auto& count = d_frames.count;
        return { { "frames", count.good + count.failed },
                 { "failed", count.failed },
                 { "reweighed", count.reweighed },
                 { "crc_errors", count.crc_errors },
                 { "false_markers", count.false_markers },
                 { "without_marker", count.without_marker },
                 { "slips", count.slips },
                 { "skipped", count.skipped },
                 { "iterations", count.iterations } };
    }

    const std::size_t d_values_per_item;
    const pmt::pmt_t d_port = pmt::mp("out");
    const pmt::pmt_t d_offset = pmt::mp("offset");
    const pmt::pmt_t d_iterations = pmt::mp("iterations");
    const pmt::pmt_t d_corrected = pmt::mp("corrected_bits");
    frame_sync d_frames;
    std::vector<pmt::pmt_t> d_pdus;
};

} // namespace gr::dwbf
