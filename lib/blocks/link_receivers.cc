// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks that receive the radio link's streams and packets.
#include "blocks/frame_block.h"
#include "blocks/link_blocks.h"
#include "code/fail.h"
#include "link/link_receiver.h"

#include <list>
#include <numeric>
#include <utility>

namespace gr::dwbf {
namespace {

class link_block : public frame_block
{
protected:
    link_block(const link_format& format,
               const psk_signal& signal,
               decoder::sptr variable,
               bool of_packets,
               const counters::names& totals,
               const counters::names& levels)
        : frame_block(link_receiver::counted(totals), link_receiver::levels(levels), 0.25),
          d_variable(required(std::move(variable), "a decoder")),
          d_receiver(format,
                     signal,
                     of_packets,
                     d_variable->core(),
                     d_totals,
                     [this](const auto& frame, const auto& fields) { take_frame(frame, fields); })
    {
    }

    virtual void take_frame(const received_frame& frame,
                            const std::optional<link_frame>& fields) = 0;

    void begin_stream() override { d_receiver.restart(); }

    progress take(const held_input& input) override
    {
        d_receiver.add(static_cast<const sample*>(input.items), input.size, input.ended);
        return { input.size, true };
    }

    const decoder::sptr d_variable;
    link_receiver d_receiver;
};

class stream_receiver final : public link_block
{
public:
    stream_receiver(const link_format& format,
                    const psk_signal& signal,
                    const decoder::sptr& variable,
                    link_tap tap,
                    bool fills_gaps)
        : block(
              "dwbf_link_receiver",
              io_signature::make(1, 1, sizeof(sample)),
              io_signature::makev(
                  1,
                  2,
                  { 1, static_cast<int>(tap == link_tap::soft ? sizeof(float) : sizeof(sample)) })),
          link_block(format,
                     signal,
                     variable,
                     false,
                     { "lost_frames", "bytes", "dropped_bytes" },
                     { "length" }),
          d_tap(tap),
          d_fills_gaps(fills_gaps)
    {
        expect_frames(1, 1, 1); // The receiver keeps the samples that it needs.
        d_totals.set("length", NAN);
    }

private:
    using entry = transmission_entry;
    static constexpr std::size_t remembered_transmissions = 16;
    static constexpr std::int64_t longest_fill = 1 << 20;
    //! A multiple of every usual size of a sample, in bytes.
    static constexpr std::int64_t sample_sizes = 5040;

    struct transmission {
        traffic kind;
        std::uint16_t identity;
        std::int64_t next = 0; //!< the offset that is expected
        pmt::pmt_t record = pmt::make_u64vector(static_cast<std::size_t>(entry::has_ended) + 1, 0);

        bool is_file() const { return kind >= traffic::file; }
        bool has_ended() const { return noted(entry::has_ended) != 0; }
        std::int64_t noted(entry what) const
        {
            return static_cast<std::int64_t>(
                pmt::u64vector_ref(record, static_cast<std::size_t>(what)));
        }
        void note(entry what, std::uint64_t value) const
        {
            pmt::u64vector_set(record, static_cast<std::size_t>(what), value);
        }
        std::int64_t offset_of(std::uint32_t sequence) const
        {
            const auto nearest =
                next + static_cast<std::int32_t>(sequence - static_cast<std::uint32_t>(next));
            return nearest >= 0 ? nearest : sequence;
        }
        //! Only a file is sent again, so a stream that goes back is another.
        bool may_have(const link_frame& frame) const
        {
            if (identity != frame.identity || is_file() || frame.kind >= traffic::file)
                return identity == frame.identity && is_file() && frame.kind >= traffic::file;
            const auto offset = offset_of(frame.sequence);
            return kind == frame.kind &&
                   (has_ended() ? frame.is_last && offset == next : offset >= next);
        }
    };

    void begin_stream() override
    {
        link_block::begin_stream();
        d_follows_on = false;
        d_totals.set("length", NAN);
    }

    //! Brings the frame's to the front of the list. \returns whether it is new
    bool find_transmission(const link_frame& frame)
    {
        // Nameless streams can be told apart only by their order.
        const auto end = frame.kind == traffic::nameless && !d_known.empty()
                             ? std::next(d_known.begin())
                             : d_known.end();
        const auto found =
            std::find_if(d_known.begin(), end, [&](const auto& t) { return t.may_have(frame); });
        d_follows_on = d_follows_on && found == d_known.begin() && found != end;
        if (found != end) {
            d_known.splice(d_known.begin(), d_known, found);
            return false;
        }
        if (d_known.size() == remembered_transmissions)
            d_known.pop_back();
        d_known.push_front({ frame.kind, frame.identity });
        const auto& t = d_known.front();
        t.note(entry::kind, static_cast<std::uint64_t>(frame.kind));
        t.note(entry::name, t.is_file() ? frame.identity : UINT16_MAX + ++d_streams);
        t.note(entry::joined_at, frame.sequence);
        d_totals.set("length", NAN);
        return true;
    }

    void take_frame(const received_frame& /*frame*/,
                    const std::optional<link_frame>& fields) override
    {
        const auto& soft = d_receiver.soft_values();
        const auto& symbols = d_receiver.data_symbols();
        if (d_tap == link_tap::soft && has_output(1))
            std::copy(soft.begin(), soft.end(), append_output<float>(1, soft.size()));
        if (d_tap == link_tap::symbols && has_output(1))
            std::copy(symbols.begin(), symbols.end(), append_output<sample>(1, symbols.size()));
        if (!fields)
            return;

        const bool is_new = find_transmission(*fields);
        auto& t = d_known.front();
        // A copy of a file over 2 GiB starts nearer to the file's end than to its start.
        const bool starts_copy =
            t.is_file() && t.has_ended() && !fields->is_last && t.next == t.noted(entry::length);
        const auto offset = starts_copy ? fields->sequence : t.offset_of(fields->sequence);
        const auto gap = offset - (starts_copy ? 0 : t.next);
        const auto capacity = static_cast<std::int64_t>(d_receiver.format.fields.capacity());
        d_totals.add("lost_frames", std::max<std::int64_t>(gap + capacity - 1, 0) / capacity);
        if (d_fills_gaps) {
            const bool keeps_place = gap >= 0 && gap <= longest_fill && !is_new;
            const auto zeros =
                keeps_place ? gap : (gap % sample_sizes + sample_sizes) % sample_sizes;
            std::fill_n(append_output<std::uint8_t>(0, zeros), zeros, 0);
        }
        d_follows_on = d_follows_on && offset == t.next;
        if (fields->size > 0 && !std::exchange(d_follows_on, true))
            add_item_tag(0, output_offset(0), pmt::mp("offset"), pmt::from_uint64(offset),
                         t.record);
        std::copy_n(fields->payload, fields->size, append_output<std::uint8_t>(0, fields->size));
        d_totals.add("bytes", fields->size);
        t.next = offset + static_cast<std::int64_t>(fields->size);
        if (!fields->is_last)
            return;
        t.note(entry::length, offset);
        t.note(entry::checksum, fields->checksum);
        t.note(entry::copies_left, fields->copies_left);
        t.note(entry::has_ended, 1);
        d_totals.set("length", static_cast<double>(offset));
    }

    void abandon_stream(std::size_t /*unused*/, std::size_t unsent) override
    {
        d_totals.add("dropped_bytes", unsent);
    }

    const link_tap d_tap;
    const bool d_fills_gaps;
    std::list<transmission> d_known; //!< the latest first
    std::uint64_t d_streams = 0;
    bool d_follows_on = false; //!< the next bytes may need no tag
};

class packet_receiver final : public link_block
{
public:
    packet_receiver(const link_format& format,
                    const psk_signal& signal,
                    const decoder::sptr& variable)
        : block("dwbf_packet_receiver",
                io_signature::make(1, 1, sizeof(sample)),
                io_signature::make(0, 0, 0)),
          link_block(format, signal, variable, true, { "packets", "lost_packets", "bytes" }, {})
    {
        expect_frames(1, 1, 1);
        message_port_register_out(d_port);
    }

private:
    static constexpr std::size_t check_bytes = 4;
    static constexpr std::size_t remembered_senders = 8;

    void abandon_stream(std::size_t /*unused*/, std::size_t /*unsent*/) override { give_up(); }

    void give_up()
    {
        d_totals.add("lost_packets", d_shares.empty() ? 0 : 1);
        d_shares.clear();
        d_bytes.clear();
    }

    //! A packet is taken for that sender's whose last number is the nearest before its own.
    std::uint32_t skipped_before(std::uint32_t number)
    {
        const auto skipped = [&](std::uint32_t last) {
            return (number + last_packet_number - 1 - last) % last_packet_number;
        };
        const auto sender =
            std::min_element(d_senders.begin(), d_senders.end(),
                             [&](auto a, auto b) { return skipped(a) < skipped(b); });
        auto count = d_senders.empty() ? number : 0;
        if (sender != d_senders.end() && number > 0 && skipped(*sender) <= last_packet_number / 2) {
            count = skipped(*sender);
            d_senders.erase(sender);
        }
        d_senders.push_front(number);
        d_senders.resize(std::min(d_senders.size(), remembered_senders));
        return count <= last_packet_number / 2 ? count : 0;
    }

    void take_frame(const received_frame& frame, const std::optional<link_frame>& fields) override
    {
        if (!fields)
            return give_up();
        const auto number = fields->sequence >> 16;
        const auto index = fields->sequence & UINT16_MAX;
        if (index == 0 || d_senders.empty() || number != d_senders.front()) {
            give_up();
            d_totals.add("lost_packets", skipped_before(number) + (index > 0 ? 1 : 0));
        }
        if (index != d_shares.size())
            return give_up();
        d_shares.push_back(frame.signal_share);
        d_bytes.insert(d_bytes.end(), fields->payload, fields->payload + fields->size);
        if (fields->is_last) {
            deliver(number, frame.frequency);
            give_up();
        }
    }

    // The frames may be from two transmitters that used the same number, so there is a CRC.
    void deliver(std::uint32_t number, double frequency)
    {
        const auto size = d_bytes.size() - std::min(d_bytes.size(), check_bytes);
        const auto sent = std::accumulate(d_bytes.data() + size, d_bytes.data() + d_bytes.size(),
                                          0U, [](auto sum, auto byte) { return sum << 8 | byte; });
        if (size == 0 || sent != crc32(d_bytes.data(), size))
            return;
        const double share =
            std::reduce(d_shares.begin(), d_shares.end()) / static_cast<double>(d_shares.size());
        auto meta =
            pmt::acons(pmt::mp("esn0"), pmt::from_double(decibels_of(share)), pmt::make_dict());
        meta = pmt::acons(pmt::mp("frequency_offset"), pmt::from_double(frequency), meta);
        meta = pmt::acons(pmt::mp("number"), pmt::from_long(number), meta);
        d_shares.clear();
        d_totals.add("packets");
        d_totals.add("bytes", size);
        message_port_pub(d_port, pmt::cons(meta, pmt::init_u8vector(size, d_bytes.data())));
    }

    const pmt::pmt_t d_port = pmt::mp("out");
    std::list<std::uint32_t> d_senders; //!< each one's last number, the latest first
    std::vector<double> d_shares;       //!< for each frame of the packet so far
    std::vector<std::uint8_t> d_bytes;
};

} // namespace

std::shared_ptr<counting_block> make_link_receiver(const link_format& format,
                                                   const psk_signal& signal,
                                                   const decoder::sptr& variable,
                                                   link_tap tap,
                                                   bool fills_gaps)
{
    return gnuradio::make_block_sptr<stream_receiver>(format, signal, variable, tap, fills_gaps);
}

std::shared_ptr<counting_block> make_packet_receiver(const link_format& format,
                                                     const psk_signal& signal,
                                                     const decoder::sptr& variable)
{
    return gnuradio::make_block_sptr<packet_receiver>(format, signal, variable);
}

} // namespace gr::dwbf
