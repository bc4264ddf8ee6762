// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/buffers.h"
#include "blocks/reporting_block.h"
#include "framing/marked_frames.h"

namespace gr::dwbf {

//! Soft values in, PDUs out. dwbf.ccsds.deframer describes it.
class ccsds_deframer : public reporting_block
{
public:
    explicit ccsds_deframer(const marked_format& format)
        : reporting_block(
              "dwbf_ccsds_deframer",
              io_signature::make(1, 1, format.qpsk ? sizeof(gr_complex) : sizeof(float)),
              io_signature::make(0, 0, 0)),
          d_values_per_item(format.qpsk ? 2 : 1),
          d_frames(format,
                   { [this](const auto& frame) { publish(frame); },
                     [this](const auto& text) { d_logger->warn("{}", text); } })
    {
        message_port_register_out(d_port);
        note_totals();
    }

    bool start() override
    {
        widen_buffers(*this, 2 * most_at_once / d_values_per_item, 0);
        return block::start();
    }

    bool stop() override
    {
        d_frames.restart();
        d_frames.count.skipped +=
            d_values_per_item * (unread_input(*this) - std::exchange(d_held, 0));
        note_totals();
        return block::stop();
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = rest_of_input(*this) ? 1 : static_cast<int>(d_held) + 1;
    }

    int general_work(int /*noutput_items*/,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& /*output_items*/) override
    {
        const auto items = std::min<std::size_t>(ninput_items[0], most_at_once / d_values_per_item);
        const bool last = rest_of_input(*this) == items;
        d_frames.add(static_cast<const float*>(input_items[0]) + d_held * d_values_per_item,
                     (items - d_held) * d_values_per_item);
        d_held = last ? 0 : 1;
        consume_each(static_cast<int>(items - d_held));
        note_totals();
        publish_statistics(last);
        return 0;
    }

private:
    //! Many short frames, and still within the cache.
    static constexpr std::size_t most_at_once = 1 << 16;

    void publish(const marked_frames::frame& frame)
    {
        auto meta = pmt::acons(d_keys[0], pmt::from_uint64(frame.offset / d_values_per_item),
                               pmt::make_dict());
        meta = pmt::acons(d_keys[1], pmt::from_long(frame.iterations), meta);
        meta = pmt::acons(d_keys[2], pmt::from_long(frame.corrected_bits), meta);
        message_port_pub(d_port,
                         pmt::cons(meta, pmt::init_u8vector(frame.bytes.size(), frame.bytes)));
    }

    void note_totals()
    {
        const auto& count = d_frames.count;
        note({ { "frames", count.good + count.failed },
               { "failed", count.failed },
               { "crc_errors", count.crc_errors },
               { "false_markers", count.false_markers },
               { "without_marker", count.without_marker },
               { "slips", count.slips },
               { "skipped", count.skipped },
               { "iterations", count.iterations } });
    }

    const std::size_t d_values_per_item;
    const pmt::pmt_t d_port = pmt::mp("out");
    const std::array<pmt::pmt_t, 3> d_keys{ pmt::mp("offset"), pmt::mp("iterations"),
                                            pmt::mp("corrected_bits") };
    marked_frames d_frames;
    //! An item that was read stays in the buffer, or no call would come at the end of the stream.
    std::size_t d_held = 0;
};

} // namespace gr::dwbf
