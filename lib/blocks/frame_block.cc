// SPDX-License-Identifier: GPL-3.0-or-later
// The base of the blocks that work in whole frames.
#include "blocks/frame_block.h"

#include "code/fail.h"

#include <gnuradio/block_detail.h>

#include <cstring>
#include <utility>

namespace gr::dwbf {
namespace {

using namespace std::chrono_literals;

//! A call ends after about so long, so that output flows and a stop is prompt.
constexpr auto longest_call = 5ms;
//! A block that gathers a batch decodes what it has once no input has come for so long.
constexpr auto longest_pause = 1ms;
//! How long GNU Radio lets a block without input sleep, unless it is told otherwise.
constexpr auto usual_sleep = 250ms;
//! GNU Radio offers half of its usual buffer at a time, less some items for alignment.
constexpr std::size_t usual_offer_bytes = 32768 - 64;

} // namespace

void* frame_block::byte_queue::append(std::size_t bytes)
{
    if (d_first > 0 && d_first >= size()) {
        std::memmove(d_bytes.data(), front(), size());
        d_end -= std::exchange(d_first, 0);
    }
    d_bytes.resize(std::max(d_bytes.size(), d_end + bytes));
    return d_bytes.data() + std::exchange(d_end, d_end + bytes);
}

frame_block::frame_block(const counters::names& totals,
                         const counters::names& levels,
                         std::optional<double> stats_period)
    : d_totals(totals, levels), d_stats_period(stats_period)
{
    if (stats_period && !(*stats_period >= 0))
        fail("stats_period must be 0 or more seconds, not ", *stats_period);
    if (stats_period)
        message_port_register_out(pmt::mp("stats"));
}

void frame_block::expect_frames(std::size_t items, std::uint64_t rate_out, std::uint64_t rate_in)
{
    d_item_size = input_signature()->sizeof_stream_item(0);
    d_frame_items = items;
    set_relative_rate(d_rate_out = rate_out, d_rate_in = rate_in);
    set_tag_propagation_policy(TPP_DONT);
}

// GNU Radio makes a decimator's input buffer hold twice what one output takes, and it does so
// between these two calls. With room for two frames, the block upstream can write one while the
// other is decoded. Any smaller buffer works too.
bool frame_block::check_topology(int /*inputs*/, int /*outputs*/)
{
    if (d_frame_items > 0)
        set_relative_rate(1, d_frame_items);
    return true;
}

bool frame_block::start()
{
    if (d_frame_items > 0)
        set_relative_rate(d_rate_out, d_rate_in);
    d_stream = {};
    begin_stream();
    return block::start();
}

bool frame_block::stop()
{
    abandon_stream(held_items(),
                   has_output(0) ? d_stream.unsent[0].size() / output_item_size(0) : 0);
    d_stream = {};
    // GNU Radio notes a buffer's size as its limit, and would then ignore the minimum next time.
    if (output_signature()->max_streams() != 0 && min_output_buffer(0) > 0 &&
        max_output_buffer(0) >= min_output_buffer(0))
        set_max_output_buffer(0, -1);
    return block::stop();
}

/*!
 * The items left in the input, if its writer has finished. GNU Radio has no call that tells a block
 * so, and stop() comes too late for a last byte, packet or message. This is therefore the one look
 * behind the block's interface. It only reads the flag that the scheduler itself goes by.
 */
std::optional<std::size_t> frame_block::rest_of_input() const
{
    const auto reader = detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() ? std::optional<std::size_t>(reader->items_available()) : std::nullopt;
}

// The scheduler ends a sink whose finished input is empty, without another call. So the last item
// that was read always stays in the buffer, and asking for one item gets a call at once.
void frame_block::forecast(int noutput_items, gr_vector_int& required)
{
    if (d_frame_items == 0) {
        block::forecast(noutput_items, required);
        return;
    }
    const auto& s = d_stream;
    const bool idle =
        s.gather_until ? is_gathering() : s.needs_input && !s.just_worked && !s.finished;
    const int least = !s.peeked && takes_empty_stream() ? 0 : 1;
    required[0] = s.peeked && idle && !has_unsent() && !rest_of_input() ? 2 : least;
}

int frame_block::general_work(int noutput_items,
                              gr_vector_int& ninput_items,
                              gr_vector_const_void_star& input_items,
                              gr_vector_void_star& output_items)
{
    auto& s = d_stream;
    s.unsent.resize(output_items.size());
    if (!has_unsent()) {
        if (s.finished)
            return WORK_DONE;
        if (s.needs_input || s.gather_until || s.next == next_step::poll ||
            held_items() < d_frame_items)
            collect(input_items[0], ninput_items[0], noutput_items);
        if (!is_gathering())
            work_on_held();
        set_blkd_input_timer_value((s.gather_until ? longest_pause : usual_sleep).count());
    }
    send(noutput_items, output_items);
    return WORK_CALLED_PRODUCE;
}

/*!
 * Takes about as much input as the output has room for, so the user's buffer sizes bound the delay.
 *
 * A usual buffer holds too few frames for a fast batch. So a block that has fallen behind, which it
 * sees from frames that already wait when it has finished the last, gathers several buffers' worth.
 * That takes as long as the last batch did at most, or 1 ms. A block that keeps up never gathers.
 */
void frame_block::collect(const void* items, std::size_t offered, std::size_t room)
{
    auto& s = d_stream;
    const std::size_t peeked = s.peeked ? 1 : 0;
    const auto fresh = offered - peeked;
    s.most_offered = std::max(s.most_offered, offered * d_item_size);
    for (std::size_t port = 0; port < s.unsent.size(); ++port)
        s.most_room = std::max(s.most_room, room * output_item_size(port));

    const auto now = clock::now();
    if (std::exchange(s.just_worked, false) && fresh >= d_frame_items && has_usual_buffers() &&
        held_items() < batch_items())
        s.gather_until = now + std::max<clock::duration>(s.last_work, longest_pause);
    const std::size_t wanted = s.gather_until ? batch_items() : room * d_rate_in / d_rate_out;
    const auto count = std::min(fresh, std::max(wanted, d_frame_items));
    s.ended = count == fresh && rest_of_input() == offered;
    s.needs_input = s.needs_input && count == 0 && !s.ended && (s.peeked || !takes_empty_stream());
    if (count == 0)
        return;

    const auto first = nitems_read(0) + peeked;
    get_tags_in_range(d_tags, 0, first, first + count);
    std::stable_sort(d_tags.begin(), d_tags.end(), gr::tag_t::offset_compare);
    for (const auto& tag : d_tags)
        note_tag(tag);
    std::memcpy(s.held.append(count * d_item_size),
                static_cast<const std::uint8_t*>(items) + peeked * d_item_size,
                count * d_item_size);
    consume(0, static_cast<int>(peeked + count - 1));
    s.peeked = true;
    s.last_arrival = now;
}

bool frame_block::is_gathering() const
{
    const auto& s = d_stream;
    return s.gather_until && !s.ended && held_items() < batch_items() &&
           clock::now() < std::min(*s.gather_until, s.last_arrival + longest_pause);
}

//! Not if the user has made a buffer on either side smaller, to bound the delay.
bool frame_block::has_usual_buffers() const
{
    return d_stream.most_offered >= usual_offer_bytes &&
           (!has_output(0) || d_stream.most_room >= usual_offer_bytes);
}

void frame_block::work_on_held()
{
    auto& s = d_stream;
    s.gather_until.reset();
    if (s.needs_input)
        return;
    const auto started = clock::now();
    const auto before = held_items();
    const auto end = nitems_read(0) + (s.peeked ? 1 : 0);
    do {
        const auto done = take({ s.held.front(), held_items(), end - held_items(), s.ended });
        s.held.drop(done.used * d_item_size);
        s.needs_input = done.needs_input;
        s.next = done.next;
        s.last_work = clock::now() - started;
    } while (!s.needs_input && s.next == next_step::go_on && s.last_work < longest_call);
    s.just_worked = held_items() < before;
    s.finished = (s.ended && s.needs_input) || s.next == next_step::finish;
    publish_statistics(s.finished);
}

void frame_block::send(std::size_t room, gr_vector_void_star& outputs)
{
    for (std::size_t port = 0; port < outputs.size(); ++port) {
        auto& unsent = d_stream.unsent[port];
        const auto size = output_item_size(port);
        const auto count = std::min(unsent.size() / size, room);
        std::copy_n(unsent.front(), count * size, static_cast<std::uint8_t*>(outputs[port]));
        unsent.drop(count * size);
        produce(static_cast<int>(port), static_cast<int>(count));
    }
}

bool frame_block::has_unsent() const
{
    return std::any_of(d_stream.unsent.begin(), d_stream.unsent.end(),
                       [](const auto& queue) { return queue.size() > 0; });
}

std::size_t frame_block::output_item_size(std::size_t port) const
{
    return output_signature()->sizeof_stream_item(static_cast<int>(port));
}

std::uint64_t frame_block::output_offset(std::size_t port)
{
    return nitems_written(port) + d_stream.unsent[port].size() / output_item_size(port);
}

void frame_block::publish_statistics(bool now)
{
    const auto time = clock::now();
    if (!d_stats_period || (!now && time - d_last_published < *d_stats_period))
        return;
    d_last_published = time;
    auto message = pmt::make_dict();
    for (const auto& [name, value] : d_totals.entries())
        if (value.index() == 0 || !std::isnan(std::get<1>(value)))
            message = pmt::dict_add(message, pmt::mp(name),
                                    value.index() == 0 ? pmt::from_uint64(std::get<0>(value))
                                                       : pmt::from_double(std::get<1>(value)));
    message_port_pub(pmt::mp("stats"), message);
}

} // namespace gr::dwbf
