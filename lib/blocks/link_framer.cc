// SPDX-License-Identifier: GPL-3.0-or-later
// The block that cuts a stream into the radio link's frames.
#include "blocks/frame_block.h"
#include "blocks/link_blocks.h"

#include <atomic>
#include <thread>
#include <utility>

namespace gr::dwbf {
namespace {

/*!
 * A radio fills a pause with silence, which must not part a frame from its sync word. So frames
 * either leave while later bytes are already held, or end their burst.
 */
class link_framer_impl final : public link_framer, public frame_block
{
public:
    link_framer_impl(link_format format, const plan& how)
        : block(
              "dwbf_framer", io_signature::make(1, 1, 1), io_signature::make(1, 1, sizeof(sample))),
          frame_block({ "frames", "bytes", "dropped" }, {}, std::nullopt),
          d_format(std::move(format)),
          d_plan(how),
          d_capacity(d_format.fields.capacity())
    {
        expect_frames(d_capacity, d_format.symbols(), d_capacity);
    }

    void set_checksum(std::uint32_t of_all_bytes) override { d_seed = of_all_bytes; }
    void mark_end() override { d_marks_end = true; }

private:
    using clock = std::chrono::steady_clock;
    static constexpr std::size_t frames_at_once = 64;

    void begin_stream() override { d_state = {}; }

    bool takes_empty_stream() const override { return d_marks_end || d_plan.length == 0; }

    progress take(const held_input& input) override
    {
        using namespace std::chrono_literals;
        auto& s = d_state;
        const auto* bytes = static_cast<const std::uint8_t*>(input.items);
        const auto batch = frames_at_once * d_capacity;
        const auto left = d_plan.length.value_or(UINT64_MAX) - s.offset;
        const auto count = std::min<std::size_t>({ input.size, batch, left });
        const bool is_all = input.ended && count == input.size;
        if (count == left || (is_all && d_marks_end)) {
            send(bytes, count);
            end_copy();
            const bool is_last = s.copies == d_plan.copies;
            return { count, false, is_last ? next_step::finish : next_step::go_on };
        }
        if (input.size > batch) {
            send(bytes, batch);
            return { batch, false };
        }
        if (count == 0 && !s.is_awaited)
            return { 0, true };

        // More bytes are sure to come if the length is known.
        s.waits_since = s.waits_since.value_or(clock::now());
        const bool more_came = std::exchange(s.held, count) != count;
        if (!is_all &&
            (more_came || clock::now() - *s.waits_since < (d_plan.length ? 250ms : 3ms))) {
            std::this_thread::sleep_for(more_came ? 0us : 500us);
            return { 0, false, next_step::poll };
        }
        send(bytes, count);
        const auto silence =
            d_format.silence_after(std::exchange(s.in_burst, 0), d_plan.samples_per_symbol);
        std::fill_n(append_output<sample>(0, silence), silence, 0);
        s.is_awaited = false;
        return { count, true };
    }

    void send(const std::uint8_t* bytes, std::size_t count)
    {
        auto& s = d_state;
        auto& frame = s.frame;
        if (s.copies == 0 && s.offset == 0) {
            frame.kind = !d_plan.length      ? traffic::live
                         : d_plan.copies > 1 ? traffic::repeated
                                             : traffic::file;
            const auto hash = d_seed.value_or(
                crc32(bytes, count, static_cast<std::uint32_t>(d_plan.length.value_or(0))));
            frame.identity = static_cast<std::uint16_t>(hash ^ hash >> 16);
            for (std::size_t i = 0; i < lead_in_frames; ++i)
                put(frame);
        }
        for (std::size_t first = 0; first < count; first += d_capacity) {
            const auto size = std::min(d_capacity, count - first);
            put({ frame.kind, frame.identity, static_cast<std::uint32_t>(s.offset + first),
                  bytes + first, size });
            d_totals.add("frames");
        }
        d_totals.add("bytes", count);
        s.checksum = crc32(bytes, count, s.checksum);
        s.offset += count;
        s.waits_since.reset();
        s.held = 0;
    }

    void end_copy()
    {
        auto& s = d_state;
        const auto left = static_cast<std::uint16_t>(d_plan.copies - ++s.copies);
        for (std::size_t i = 0; i < end_frames; ++i)
            put({ s.frame.kind, s.frame.identity, static_cast<std::uint32_t>(s.offset), nullptr, 0,
                  true, s.checksum, left });
        s.offset = s.checksum = 0;
        s.is_awaited = true;
    }

    void put(const link_frame& frame)
    {
        d_symbols = d_state.in_burst == 0 ? d_format.opening() : samples();
        d_format.modulate(frame, d_symbols);
        std::copy(d_symbols.begin(), d_symbols.end(), append_output<sample>(0, d_symbols.size()));
        d_state.in_burst += d_symbols.size();
    }

    void abandon_stream(std::size_t unused, std::size_t unsent) override
    {
        const auto unframed = d_state.copies == d_plan.copies ? 0 : unused;
        const auto frames = (unframed + d_capacity - 1) / d_capacity;
        d_totals.add("bytes", unframed);
        d_totals.add("frames", frames);
        d_totals.add("dropped", frames + (unsent + d_format.symbols() - 1) / d_format.symbols());
    }

    const link_format d_format;
    const plan d_plan;
    const std::size_t d_capacity;
    std::optional<std::uint32_t> d_seed;
    std::atomic<bool> d_marks_end = false;
    samples d_symbols;
    struct stream_state {
        link_frame frame; //!< an empty one
        std::uint64_t offset = 0;
        std::uint32_t checksum = 0;
        std::uint16_t copies = 0;
        std::size_t in_burst = 0; //!< the symbols since the last silence
        bool is_awaited = false;  //!< a further copy, without which the burst must end
        std::size_t held = 0;
        std::optional<clock::time_point> waits_since;
    } d_state;
};

} // namespace

std::shared_ptr<link_framer> link_framer::make(const link_format& format, const plan& how)
{
    return gnuradio::make_block_sptr<link_framer_impl>(format, how);
}

} // namespace gr::dwbf
