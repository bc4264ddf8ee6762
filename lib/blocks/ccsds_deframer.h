// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/buffers.h"
#include "blocks/reporting_block.h"
#include "framing/marked_frames.h"

#include <gnuradio/block_registry.h>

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
                   { [this](const auto& frame) { keep(frame); },
                     [this](const auto& text) { d_logger->warn("{}", text); } })
    {
        message_port_register_out(d_port);
        note_totals();
    }

    bool start() override
    {
        const auto kept = d_frames.most_kept() / d_values_per_item + 1;
        widen_buffers(*this, 2 * most_at_once / d_values_per_item + kept, 0);
        claim_room(*this, kept);
        return block::start();
    }

    bool stop() override
    {
        d_frames.restart(d_values_per_item * unread_input(*this));
        d_held = 0;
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
        const auto items =
            std::min<std::size_t>(ninput_items[0], d_held + most_at_once / d_values_per_item);
        const auto values = items * d_values_per_item;
        d_held = items - d_frames.scan(static_cast<const float*>(input_items[0]), values) /
                             d_values_per_item;
        const bool last = rest_of_input(*this) == items;
        if (last)
            d_frames.restart(std::exchange(d_held, 0) * d_values_per_item);
        consume_each(static_cast<int>(items - d_held));
        send_pdus();
        note_totals();
        publish_statistics(last);
        return 0;
    }

private:
    //! Each call wakes the blocks on both sides, which takes longer than a short frame does.
    static constexpr std::size_t most_at_once = 1 << 17;

    //! The metadata's pairs of one key. Their values recur, so each pair is built once.
    struct entries {
        pmt::pmt_t key;
        std::vector<pmt::pmt_t> known{}; // NOLINT(*-redundant-member-init): may be left out

        const pmt::pmt_t& of(std::size_t value)
        {
            known.resize(std::max(known.size(), value + 1));
            if (!known[value])
                known[value] = pmt::cons(key, pmt::from_long(static_cast<long>(value)));
            return known[value];
        }
    };

    void keep(const marked_frames::frame& frame)
    {
        auto meta = pmt::acons(d_offset, pmt::from_uint64(frame.offset / d_values_per_item),
                               pmt::make_dict());
        meta = pmt::dcons(d_iterations.of(frame.iterations), meta);
        meta = pmt::dcons(d_corrected.of(frame.corrected_bits), meta);
        d_pdus.push_back(pmt::cons(meta, pmt::init_u8vector(frame.bytes.size(), frame.bytes)));
    }

    //! As message_port_pub(), but each receiver is looked up once and woken about once.
    void send_pdus()
    {
        for (auto rest = message_subscribers(d_port); !d_pdus.empty() && pmt::is_pair(rest);
             rest = pmt::cdr(rest)) {
            const auto receiver = global_block_registry.block_lookup(pmt::caar(rest));
            const auto port = pmt::cdar(rest);
            for (const auto& pdu : d_pdus)
                receiver->post(port, pdu);
        }
        d_pdus.clear();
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
    const pmt::pmt_t d_offset = pmt::mp("offset");
    entries d_iterations{ pmt::mp("iterations") };
    entries d_corrected{ pmt::mp("corrected_bits") };
    marked_frames d_frames;
    std::vector<pmt::pmt_t> d_pdus;
    //! Items that were read and stay in the buffer. Without any, the end would bring no last call.
    std::size_t d_held = 0;
};

} // namespace gr::dwbf
