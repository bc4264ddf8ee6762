// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/dwbf/stream_decoder.h>

#include "code/packing.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>

namespace gr::dwbf {
namespace {

// Eight fillings of the widest lanes make the idle end of a batch a small part of it.
constexpr std::size_t wanted_batch_frames = 512;
constexpr std::size_t most_batch_samples = std::size_t{ 1 } << 23;

} // namespace

stream_decoder::sptr stream_decoder::make(const decoder::sptr& variable, const stream_options& how)
{
    return gnuradio::make_block_sptr<stream_decoder>(variable, how);
}

stream_decoder::stream_decoder(const decoder::sptr& variable, stream_options how)
    : decoder_block("dwbf_stream_decoder",
                    gr::io_signature::make(1, 1, how.int8_input ? 1 : sizeof(float)),
                    gr::io_signature::make(1, 1, 1),
                    variable,
                    how.stats_period),
      d_options(std::move(how)),
      d_frame_key(pmt::mp(d_options.frame_tag)),
      d_batch_frames(std::min(wanted_batch_frames, most_batch_samples / get_code().n())),
      d_aligned(d_options.frame_tag.empty())
{
    const auto items_per_frame = (get_code().k() + bits_per_item() - 1) / bits_per_item();
    set_output_multiple(static_cast<int>(items_per_frame));
    set_min_output_buffer(0, static_cast<long>(2 * d_batch_frames * items_per_frame));
    set_relative_rate(get_code().k(), get_code().n() * bits_per_item());
    set_tag_propagation_policy(TPP_DONT);
}

// A block cannot ask for a larger input buffer. But GNU Radio sizes that buffer from the
// block's relative rate, between this call and start(), so the rate is understated for
// that long.
bool stream_decoder::check_topology(int /*inputs*/, int /*outputs*/)
{
    set_relative_rate(get_code().k(), get_code().n() * bits_per_item() * d_batch_frames);
    return true;
}

bool stream_decoder::start()
{
    set_relative_rate(get_code().k(), get_code().n() * bits_per_item());
    d_finished = false;
    return decoder_block::start();
}

bool stream_decoder::input_ended() const
{
    const auto reader = detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() < static_cast<int>(get_code().n());
}

void stream_decoder::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    // One call without input follows the last frame, for the last byte and the totals.
    required[0] = !d_finished && input_ended() ? 0 : static_cast<int>(get_code().n());
}

int stream_decoder::general_work(int noutput_items,
                                 gr_vector_int& ninput_items,
                                 gr_vector_const_void_star& input_items,
                                 gr_vector_void_star& output_items)
{
    const std::size_t n = get_code().n();
    auto* out = static_cast<std::uint8_t*>(output_items[0]);
    if (ninput_items[0] < static_cast<int>(n)) {
        d_finished = true;
        publish_statistics(true);
        if (d_partial_bits == 0)
            return 0;
        *out = static_cast<std::uint8_t>(d_partial_byte << (8 - d_partial_bits));
        d_partial_bits = 0;
        return 1;
    }

    const auto first_sample = nitems_read(0);
    const auto room = std::min<std::size_t>(noutput_items / output_multiple(), d_batch_frames);
    const auto where = find_frames(ninput_items[0], room);
    d_bits.resize(where.frames * get_code().k());
    const auto done =
        decode(as_floats(input_items[0], where), where.frames, d_bits.data(), nullptr);
    const auto produced = emit(done, first_sample + where.skip, out);
    consume_each(static_cast<int>(where.skip + where.frames * n));
    publish_statistics(false);
    return static_cast<int>(produced);
}

//! Collects the tags, and ends the run of frames where a frame tag is out of step.
stream_decoder::span stream_decoder::find_frames(std::size_t available, std::size_t room)
{
    const std::size_t n = get_code().n();
    const auto first = nitems_read(0);
    const span whole{ 0, std::min(available / n, room) };
    get_tags_in_range(d_tags, 0, first, first + whole.frames * n);
    std::stable_sort(d_tags.begin(), d_tags.end(),
                     [](const auto& a, const auto& b) { return a.offset < b.offset; });
    if (d_options.frame_tag.empty())
        return whole;

    for (const auto& tag : d_tags) {
        if (!pmt::eq(tag.key, d_frame_key))
            continue;
        const std::size_t place = tag.offset - first;
        if (place == 0)
            d_aligned = true;
        if (!d_aligned || (place % n != 0 && place < n))
            return { place, 0 };
        if (place % n != 0)
            return { 0, place / n };
    }
    return d_aligned ? whole : span{ whole.frames * n, 0 };
}

const float* stream_decoder::as_floats(const void* input, span where)
{
    if (!d_options.int8_input)
        return static_cast<const float*>(input) + where.skip;
    const auto* bytes = static_cast<const std::int8_t*>(input) + where.skip;
    d_floats.assign(bytes, bytes + where.frames * get_code().n());
    return d_floats.data();
}

std::size_t stream_decoder::emit(const batch& done, std::uint64_t first_sample, std::uint8_t* out)
{
    static const auto converged_key = pmt::mp("converged");
    static const auto iterations_key = pmt::mp("iterations");
    static const auto frame_key = pmt::mp("frame");
    const std::uint64_t n = get_code().n();
    const std::uint64_t k = get_code().k();
    const auto source = alias_pmt();

    std::size_t produced = 0;
    auto tag = d_tags.begin();
    for (std::size_t frame = 0; frame < done.frames; ++frame, ++d_frame_number, first_sample += n) {
        const bool converged = done.converged[frame] != 0;
        const bool kept = converged || !d_options.drop_failed;
        const auto start = nitems_written(0) + produced;
        for (; tag != d_tags.end() && tag->offset < first_sample + n; ++tag) {
            const auto bit = d_partial_bits + (tag->offset - first_sample) * k / n;
            if (kept)
                add_item_tag(0, start + bit / bits_per_item(), tag->key, tag->value, tag->srcid);
        }
        if (!kept)
            continue;
        add_item_tag(0, start, converged_key, pmt::from_bool(converged), source);
        add_item_tag(0, start, iterations_key, pmt::from_long(done.iterations[frame]), source);
        if (d_options.drop_failed)
            add_item_tag(0, start, frame_key, pmt::from_uint64(d_frame_number), source);
        produced += append_bits(done.bits + frame * k, out + produced);
    }
    return produced;
}

std::size_t stream_decoder::append_bits(const std::uint8_t* bits, std::uint8_t* out)
{
    std::size_t left = get_code().k();
    if (!d_options.packed)
        return std::copy_n(bits, left, out) - out;

    const auto* const first = out;
    for (; left >= 8; left -= 8, bits += 8) {
        d_partial_byte = d_partial_byte << 8 | pack_highest_first(bits);
        *out++ = static_cast<std::uint8_t>(d_partial_byte >> d_partial_bits);
    }
    for (; left > 0; --left) {
        d_partial_byte = d_partial_byte << 1 | *bits++;
        if (++d_partial_bits == 8) {
            *out++ = static_cast<std::uint8_t>(d_partial_byte);
            d_partial_bits = 0;
        }
    }
    return out - first;
}

} // namespace gr::dwbf
