// SPDX-License-Identifier: GPL-3.0-or-later
// The block that sends each packet as a burst of the radio link's frames.
#include "blocks/link_blocks.h"
#include "blocks/pdu.h"

#include <atomic>
#include <deque>

namespace gr::dwbf {
namespace {

/*!
 * It shapes the pulses itself. At an unlock a stock filter loses its history, and would then cut
 * off the start of the next burst and leave all later ones out of step with their tags.
 */
class link_packet_framer_impl final : public link_packet_framer
{
public:
    link_packet_framer_impl(link_format format,
                            std::vector<float> pulse,
                            std::size_t samples_per_symbol,
                            std::size_t queue_bytes)
        : block("dwbf_packet_framer",
                io_signature::make(0, 0, 0),
                io_signature::make(1, 1, sizeof(sample))),
          d_format(std::move(format)),
          d_pulse(std::move(pulse)),
          d_rate(samples_per_symbol),
          d_queue_bytes(queue_bytes)
    {
        // A radio then gets a burst's start in one piece, and does not run dry while the rest is
        // made.
        set_min_output_buffer(0, 1 << 16);
        message_port_register_in(pmt::mp("in"));
        set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& message) { enqueue(message); });
    }

    const counters& statistics() const override { return d_totals; }
    void end() override { d_is_ending = true; }

    void drop_beyond(std::uint64_t sent) override
    {
        for (; !d_bursts.empty() && d_bursts.back().end > sent; d_bursts.pop_back()) {
            d_totals.take_back("bytes", d_bursts.back().bytes);
            d_totals.take_back("packets", 1);
            d_totals.add("dropped");
        }
    }

    bool start() override
    {
        d_bursts.clear();
        return block::start();
    }

    bool stop() override
    {
        if (is_sending())
            drop_beyond(d_bursts.back().end - 1);
        d_totals.add("dropped", d_state.queue.size());
        d_totals.take_back("waiting", d_state.queue.size());
        d_state = {};
        // GNU Radio notes a buffer's size as its limit, and would then ignore the minimum next
        // time.
        if (max_output_buffer(0) >= min_output_buffer(0))
            set_max_output_buffer(0, -1);
        return block::stop();
    }

    int general_work(int room,
                     gr_vector_int& /*offered*/,
                     gr_vector_const_void_star& /*inputs*/,
                     gr_vector_void_star& outputs) override
    {
        auto& s = d_state;
        if (!is_sending() && d_is_ending)
            return WORK_DONE;
        if (s.given == s.ready && (is_sending() || !s.queue.empty()))
            shape_next_frame();
        const auto count = std::min<std::size_t>(room, s.ready - s.given);
        std::copy_n(s.shaped.data() + s.given, count, static_cast<sample*>(outputs[0]));
        s.given += count;
        return static_cast<int>(count);
    }

private:
    //! What a waiting packet counts for beside its bytes, so that tiny ones fill the queue too.
    static constexpr std::size_t overhead_bytes = 64;
    //! More than any radio's queue holds.
    static constexpr std::size_t remembered_bursts = 1 << 14;

    bool is_sending() const
    {
        return d_state.given < d_state.ready || d_state.framed < d_state.packet.size();
    }

    void enqueue(const pmt::pmt_t& message)
    {
        auto& s = d_state;
        const bool has_bytes = is_well_formed_pdu(message) && pmt::is_u8vector(pmt::cdr(message));
        const auto size = has_bytes ? pmt::length(pmt::cdr(message)) : 0;
        if (size < 1 || size > longest_packet) {
            if (d_totals.add("refused") == 1)
                d_logger->warn("a packet must be a PDU of 1 to {} bytes, not {}", longest_packet,
                               has_bytes ? join(size, " bytes") : "another kind of message");
        } else if (!s.queue.empty() && s.queued + size > d_queue_bytes) {
            d_totals.add("dropped");
        } else {
            s.queue.push_back(pmt::u8vector_elements(pmt::cdr(message)));
            s.queued += size + overhead_bytes;
            d_totals.add("waiting");
        }
    }

    void begin_burst()
    {
        auto& s = d_state;
        s.packet = std::move(s.queue.front());
        s.queue.pop_front();
        const auto size = s.packet.size();
        s.queued -= size + overhead_bytes;
        d_totals.take_back("waiting", 1);
        d_totals.add("packets");
        d_totals.add("bytes", size);
        const auto check = crc32(s.packet.data(), size);
        for (int shift = 24; shift >= 0; shift -= 8)
            s.packet.push_back(static_cast<std::uint8_t>(check >> shift));
        s.framed = 0;
        const auto frames = (s.packet.size() - 1) / d_format.fields.capacity() + 1;
        const auto symbols = d_format.opening().size() + frames * d_format.symbols();
        s.silence = d_format.silence_after(symbols, d_rate);
        const auto length = (symbols + s.silence) * d_rate;
        add_item_tag(0, nitems_written(0), pmt::mp("packet_len"),
                     pmt::from_long(static_cast<long>(length)));
        if (d_bursts.size() == remembered_bursts)
            d_bursts.pop_front();
        d_bursts.push_back({ nitems_written(0) + length, size });
    }

    void shape_next_frame()
    {
        auto& s = d_state;
        samples symbols;
        if (!is_sending()) {
            begin_burst();
            symbols = d_format.opening();
        }
        const auto capacity = d_format.fields.capacity();
        const auto size = std::min(capacity, s.packet.size() - s.framed);
        const auto sequence = static_cast<std::uint32_t>(s.number << 16 | s.framed / capacity);
        const bool is_last = s.framed + size == s.packet.size();
        d_format.modulate({ traffic::packets, 0, sequence, &s.packet[s.framed], size, is_last },
                          symbols);
        s.framed += size;
        if (is_last) {
            symbols.resize(symbols.size() + s.silence);
            s.number = s.number % last_packet_number + 1;
        }

        // The tails of the last frame's pulses are left over from it.
        s.shaped.erase(s.shaped.begin(), s.shaped.begin() + static_cast<std::ptrdiff_t>(s.ready));
        s.given = 0;
        s.ready = symbols.size() * d_rate;
        s.shaped.resize(s.ready + d_pulse.size());
        for (std::size_t i = 0; i < symbols.size(); ++i) {
            const auto symbol = symbols[i];
            for (std::size_t tap = 0; tap < d_pulse.size(); ++tap)
                s.shaped[i * d_rate + tap] += symbol * d_pulse[tap];
        }
    }

    const link_format d_format;
    const std::vector<float> d_pulse;
    const std::size_t d_rate;
    const std::size_t d_queue_bytes;
    counters d_totals{ counters::names{ "packets", "bytes", "waiting", "dropped", "refused" } };
    std::atomic<bool> d_is_ending = false;
    struct burst {
        std::uint64_t end; //!< in the output
        std::size_t bytes;
    };
    std::deque<burst> d_bursts;
    struct stream_state {
        std::deque<std::vector<std::uint8_t>> queue;
        std::size_t queued = 0;
        std::uint32_t number = 0;
        std::vector<std::uint8_t> packet; //!< that is going out, with its CRC
        std::size_t framed = 0;           //!< bytes of it
        std::size_t silence = 0;
        samples shaped;
        std::size_t ready = 0;
        std::size_t given = 0;
    } d_state;
};

} // namespace

std::shared_ptr<link_packet_framer> link_packet_framer::make(const link_format& format,
                                                             const std::vector<float>& pulse,
                                                             std::size_t samples_per_symbol,
                                                             std::size_t queue_bytes)
{
    return gnuradio::make_block_sptr<link_packet_framer_impl>(format, pulse, samples_per_symbol,
                                                              queue_bytes);
}

} // namespace gr::dwbf
