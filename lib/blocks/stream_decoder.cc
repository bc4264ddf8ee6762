// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/dwbf/stream_decoder.h>

#include "code/fail.h"
#include "code/packing.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <utility>

namespace gr::dwbf {
namespace {

// Eight fillings of the widest lanes make the idle end of a batch a small part of it.
constexpr std::size_t wanted_batch_frames = 512;
constexpr std::size_t most_batch_samples = std::size_t{ 1 } << 23;

std::size_t longest_frame(const decoder_map& variables)
{
    std::size_t longest = 0;
    for (const auto& [key, variable] : variables)
        longest = std::max<std::size_t>(longest, variable->core().get_code()->n());
    return longest;
}

} // namespace

stream_decoder::sptr stream_decoder::make(const decoder::sptr& variable, const stream_options& how)
{
    return gnuradio::make_block_sptr<stream_decoder>(variable, how);
}

stream_decoder::sptr stream_decoder::make_for_codes(const decoder_map& variables,
                                                    const stream_options& how)
{
    return gnuradio::make_block_sptr<stream_decoder>(variables, how);
}

stream_decoder::stream_decoder(const decoder::sptr& variable, stream_options how)
    : stream_decoder(decoder_map{ { "", variable } }, std::move(how))
{
}

stream_decoder::stream_decoder(const decoder_map& variables, stream_options how)
    : decoder_block("dwbf_stream_decoder",
                    gr::io_signature::make(1, 1, how.int8_input ? 1 : sizeof(float)),
                    gr::io_signature::makev(1, 2, { 1, sizeof(float) }),
                    variables,
                    how.code_tag,
                    how.stats_period),
      d_options(std::move(how)),
      d_frame_key(pmt::mp(d_options.frame_tag)),
      d_longest(longest_frame(decoders())),
      d_batch_frames(std::min(wanted_batch_frames, most_batch_samples / d_longest)),
      d_aligned(d_options.frame_tag.empty()),
      d_code_known(!has_code_key()),
      d_needed(has_code_key() ? 1 : d_longest)
{
    set_true_rate();
    set_tag_propagation_policy(TPP_DONT);
}

std::size_t stream_decoder::items_of(const code& c) const
{
    return (c.k() + bits_per_item() - 1) / bits_per_item();
}

void stream_decoder::set_true_rate()
{
    set_relative_rate(get_code().k(), get_code().n() * bits_per_item());
}

// A block cannot ask for a larger input buffer. But GNU Radio sizes that buffer from the
// block's relative rate, between this call and start(), so the rate is understated for
// that long.
bool stream_decoder::check_topology(int /*inputs*/, int outputs)
{
    // Both outputs are offered the same number of items, so the longer one sets it.
    std::size_t items = outputs > 1 ? d_longest : 0;
    for (const auto& [key, variable] : decoders()) {
        items = std::max(items, items_of(*variable->core().get_code()));
        if (outputs > 1)
            variable->core().require_soft_output();
    }
    set_output_multiple(static_cast<int>(items));
    for (int port = 0; port < outputs; ++port)
        set_min_output_buffer(
            port, std::max(min_output_buffer(port), static_cast<long>(2 * d_batch_frames * items)));
    set_relative_rate(items, d_longest * d_batch_frames);
    return true;
}

bool stream_decoder::start()
{
    set_true_rate();
    d_finished = false;
    return decoder_block::start();
}

bool stream_decoder::input_ended() const
{
    const auto reader = detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() < static_cast<int>(d_needed);
}

void stream_decoder::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    // One call without input follows the last frame, for the last byte and the totals.
    required[0] = !d_finished && input_ended() ? 0 : static_cast<int>(d_needed);
}

int stream_decoder::general_work(int noutput_items,
                                 gr_vector_int& ninput_items,
                                 gr_vector_const_void_star& input_items,
                                 gr_vector_void_star& output_items)
{
    cursor at{ input_items[0], static_cast<std::uint8_t*>(output_items[0]),
               output_items.size() > 1 ? static_cast<float*>(output_items[1]) : nullptr,
               std::min<std::size_t>(ninput_items[0], d_batch_frames * d_longest),
               static_cast<std::size_t>(noutput_items) };
    const bool last_call = at.available < d_needed;
    if (last_call) {
        d_finished = true;
        if (d_partial_bits > 0)
            at.bits[at.bits_written++] =
                static_cast<std::uint8_t>(d_partial_byte << (8 - std::exchange(d_partial_bits, 0)));
    } else {
        get_tags_in_range(d_tags, 0, nitems_read(0), nitems_read(0) + at.available);
        std::stable_sort(d_tags.begin(), d_tags.end(),
                         [](const auto& a, const auto& b) { return a.offset < b.offset; });
        while (at.read < at.available && take_run(at)) {
        }
        // Any further sample may bring a tag for a shorter code.
        if (has_code_key())
            d_needed = at.read == 0 ? at.available + 1 : 1;
    }
    consume_each(static_cast<int>(at.read));
    publish_statistics(last_call);
    if (at.soft == nullptr)
        return static_cast<int>(at.bits_written);
    produce(0, static_cast<int>(at.bits_written));
    produce(1, static_cast<int>(at.soft_written));
    return WORK_CALLED_PRODUCE;
}

bool stream_decoder::starts_frame(const gr::tag_t& tag) const
{
    return pmt::eq(tag.key, code_key()) ||
           (!d_options.frame_tag.empty() && pmt::eq(tag.key, d_frame_key));
}

//! Acts on the tags of the sample that is next, once.
void stream_decoder::follow_tags(cursor& at)
{
    const auto sample = nitems_read(0) + at.read;
    for (; at.next_start < d_tags.size() && d_tags[at.next_start].offset <= sample;
         ++at.next_start) {
        const auto& tag = d_tags[at.next_start];
        if (tag.offset < std::max(sample, d_tags_followed) || !starts_frame(tag))
            continue;
        d_aligned = true;
        if (pmt::eq(tag.key, code_key())) {
            d_saw_code_tag = true;
            d_code_known = select(tag.value);
        }
    }
    d_tags_followed = sample + 1;
}

//! Decodes or drops what lies before the next change of code or step. False if it must wait.
bool stream_decoder::take_run(cursor& at)
{
    follow_tags(at);
    const std::size_t n = get_code().n();
    const bool decoding = d_aligned && d_code_known;
    const auto sample = nitems_read(0) + at.read;
    const auto breaks_run = [&](const gr::tag_t& tag) {
        return starts_frame(tag) &&
               (!decoding || (tag.offset - sample) % n != 0 ||
                (pmt::eq(tag.key, code_key()) && !names_decoder_in_use(tag.value)));
    };
    const auto first_tag = d_tags.begin() + static_cast<std::ptrdiff_t>(at.next_start);
    const auto next = std::find_if(first_tag, d_tags.end(), breaks_run);
    const std::size_t length =
        next != d_tags.end() ? next->offset - sample : at.available - at.read;

    if (!decoding || (length < n && next != d_tags.end())) {
        if (has_code_key() ? !d_saw_code_tag : !d_aligned)
            note_untagged(length);
        at.read += length;
        while (at.tag < d_tags.size() && d_tags[at.tag].offset < sample + length)
            ++at.tag;
        return true;
    }
    auto frames = std::min(length / n, (at.room - at.bits_written) / items_of(get_code()));
    if (at.soft != nullptr)
        frames = std::min(frames, (at.room - at.soft_written) / n);
    if (frames == 0)
        return false;
    d_bits.resize(frames * get_code().k());
    d_soft.resize(at.soft != nullptr ? frames * n : 0);
    emit(decode(as_floats(at, frames), frames, d_bits.data(), nullptr,
                at.soft != nullptr ? d_soft.data() : nullptr),
         at);
    return true;
}

//! A key that is spelled wrongly would otherwise drop a whole stream without a word.
void stream_decoder::note_untagged(std::size_t dropped)
{
    const auto notable = 4 * d_longest;
    const auto before = std::exchange(d_untagged, d_untagged + dropped);
    if (before >= notable || d_untagged < notable)
        return;
    const auto key = has_code_key() ? code_key() : d_frame_key;
    const auto other = std::find_if(d_tags.begin(), d_tags.end(),
                                    [this](const auto& tag) { return !starts_frame(tag); });
    d_logger->warn("no tag '{}' has come yet, and values are dropped until one does{}",
                   printable(pmt::symbol_to_string(key), 60),
                   other == d_tags.end() ? ""
                                         : join("; there are tags '",
                                                printable(pmt::write_string(other->key), 60), "'"));
}

const float* stream_decoder::as_floats(const cursor& at, std::size_t frames)
{
    if (!d_options.int8_input)
        return static_cast<const float*>(at.input) + at.read;
    const auto* bytes = static_cast<const std::int8_t*>(at.input) + at.read;
    d_floats.assign(bytes, bytes + frames * get_code().n());
    return d_floats.data();
}

//! For the frame that is put out next, at the value `place` of its input.
void stream_decoder::add_tag(const cursor& at, std::size_t place, const gr::tag_t& tag)
{
    const auto bit = d_partial_bits + place * get_code().k() / get_code().n();
    add_item_tag(0, nitems_written(0) + at.bits_written + bit / bits_per_item(), tag.key, tag.value,
                 tag.srcid);
    if (at.soft != nullptr)
        add_item_tag(1, nitems_written(1) + at.soft_written + place, tag.key, tag.value, tag.srcid);
}

void stream_decoder::emit(const batch& done, cursor& at)
{
    static const auto converged_key = pmt::mp("converged");
    static const auto iterations_key = pmt::mp("iterations");
    static const auto frame_key = pmt::mp("frame");
    const std::size_t n = get_code().n();
    gr::tag_t own;
    own.srcid = alias_pmt();
    const auto add_own = [&](const pmt::pmt_t& key, pmt::pmt_t value) {
        own.key = key;
        own.value = std::move(value);
        add_tag(at, 0, own);
    };

    for (std::size_t frame = 0; frame < done.frames; ++frame, ++d_frame_number, at.read += n) {
        const auto sample = nitems_read(0) + at.read;
        const bool converged = done.converged[frame] != 0;
        const bool kept = converged || !d_options.drop_failed;
        for (; at.tag < d_tags.size() && d_tags[at.tag].offset < sample + n; ++at.tag)
            if (kept)
                add_tag(at, d_tags[at.tag].offset - sample, d_tags[at.tag]);
        if (!kept)
            continue;
        add_own(converged_key, pmt::from_bool(converged));
        add_own(iterations_key, pmt::from_long(done.iterations[frame]));
        if (d_options.drop_failed)
            add_own(frame_key, pmt::from_uint64(d_frame_number));
        at.bits_written +=
            append_bits(done.bits + frame * get_code().k(), at.bits + at.bits_written);
        if (at.soft != nullptr) {
            std::copy_n(done.soft_output + frame * n, n, at.soft + at.soft_written);
            at.soft_written += n;
        }
    }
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
