// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/dwbf/stream_decoder.h>

#include "blocks/buffers.h"
#include "code/fail.h"
#include "framing/hard_bits.h"

#include <gnuradio/block_detail.h>

#include <algorithm>
#include <climits>
#include <utility>

namespace gr::dwbf {
namespace {

// Eight fillings of the widest lanes make the idle end of a batch a small part of it.
constexpr std::size_t wanted_batch_frames = 512;
constexpr std::size_t most_batch_samples = std::size_t{ 1 } << 23;

std::size_t longest_codeword(const decoder_map& variables)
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
      d_longest(longest_codeword(decoders())),
      d_batch_frames(std::min(wanted_batch_frames, most_batch_samples / d_longest))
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

//! A doubt can take two frames to settle.
std::size_t stream_decoder::most_awaited() const
{
    return d_options.frame_tag.empty() ? d_longest : 2 * d_longest;
}

bool stream_decoder::check_topology(int /*inputs*/, int outputs)
{
    // Both outputs are offered the same number of items, so the longer one sets it.
    std::size_t items = outputs > 1 ? d_longest : 0;
    for (const auto& [key, variable] : decoders()) {
        items = std::max(items, items_of(*variable->core().get_code()));
        if (outputs > 1)
            variable->core().require_soft_output();
    }
    if (max_output_buffer(0) != d_allocated)
        d_limited = max_output_buffer(0) > 0;
    ask_for_room(*this, outputs, most_awaited(), items);
    return true;
}

bool stream_decoder::start()
{
    set_true_rate();
    d_allocated = max_output_buffer(0);
    if (!d_limited)
        widen_buffers(*this, 2 * d_batch_frames * d_longest,
                      2 * d_batch_frames * output_multiple());
    claim_room(*this, most_awaited());
    d_stream = {};
    d_stream.aligned = d_options.frame_tag.empty();
    d_stream.code_known = !has_code_key();
    return decoder_block::start();
}

bool stream_decoder::stop()
{
    count_lost(0, unread_input(*this));
    return decoder_block::stop();
}

void stream_decoder::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    // After the input's end, calls go on until one has given the last byte and the totals.
    const bool closing = !d_stream.finished && rest_of_input(*this);
    required[0] = closing ? 0 : static_cast<int>(d_stream.needed);
}

int stream_decoder::general_work(int noutput_items,
                                 gr_vector_int& ninput_items,
                                 gr_vector_const_void_star& input_items,
                                 gr_vector_void_star& output_items)
{
    cursor at{ input_items[0], static_cast<std::uint8_t*>(output_items[0]),
               output_items.size() > 1 ? static_cast<float*>(output_items[1]) : nullptr,
               std::min<std::size_t>(ninput_items[0], d_batch_frames * d_longest),
               room_of(*this, noutput_items) };
    at.ended = rest_of_input(*this) == at.available;
    get_tags_in_range(d_tags, 0, nitems_read(0), nitems_read(0) + at.available);
    std::stable_sort(d_tags.begin(), d_tags.end(), gr::tag_t::offset_compare);
    while (at.read < at.available && take_run(at)) {
    }
    // Any further value may bring a tag, or end a shorter frame.
    const bool by_tags = has_code_key() || !d_options.frame_tag.empty();
    d_stream.needed = !by_tags ? d_longest : at.read == 0 ? at.available + 1 : 1;

    d_stream.finished = at.ended && at.read == 0;
    if (d_stream.finished) {
        skip(at, at.available);
        if (const auto bits = std::exchange(d_stream.partial_bits, 0); bits > 0)
            at.bits[at.bits_written++] =
                static_cast<std::uint8_t>(d_stream.partial_byte << (8 - bits));
    }
    consume_each(static_cast<int>(at.read));
    publish_statistics(d_stream.finished);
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

//! Acts on the tags of the value that is next, once.
void stream_decoder::follow_tags(cursor& at)
{
    const auto place = place_of(at);
    for (; at.next_start < d_tags.size() && d_tags[at.next_start].offset <= place;
         ++at.next_start) {
        const auto& tag = d_tags[at.next_start];
        if (tag.offset < std::max(place, d_stream.tags_followed) || !starts_frame(tag))
            continue;
        d_stream.aligned = true;
        d_stream.tagged = place;
        if (pmt::eq(tag.key, code_key())) {
            d_stream.saw_code_tag = true;
            d_stream.code_known = select(tag.value);
            d_stream.decoded = std::min(d_stream.decoded, place);
            for (auto& tried : d_stream.trials)
                tried.start = UINT64_MAX;
        }
    }
    d_stream.tags_followed = place + 1;
}

std::size_t stream_decoder::frames_with_room(const cursor& at) const
{
    const auto frames = (at.room - at.bits_written) / items_of(get_code());
    return at.soft == nullptr ? frames
                              : std::min(frames, (at.room - at.soft_written) / get_code().n());
}

//! Decodes or drops what lies before the next change of code or step. False if it must wait.
bool stream_decoder::take_run(cursor& at)
{
    follow_tags(at);
    const std::size_t n = get_code().n();
    const bool decoding = d_stream.aligned && d_stream.code_known;
    const auto place = place_of(at);
    const auto breaks_run = [&](const gr::tag_t& tag) {
        return starts_frame(tag) &&
               (!decoding || (tag.offset - place) % n != 0 ||
                (pmt::eq(tag.key, code_key()) && !names_decoder_in_use(tag.value)));
    };
    const auto first_tag = d_tags.begin() + static_cast<std::ptrdiff_t>(at.next_start);
    const auto next = std::find_if(first_tag, d_tags.end(), breaks_run);
    const std::size_t length = next != d_tags.end() ? next->offset - place : at.available - at.read;
    const bool cut = length < n && next != d_tags.end();
    const bool cut_by_code = std::any_of(next, cut ? d_tags.end() : next, [&](const auto& tag) {
        return tag.offset < place + n && pmt::eq(tag.key, code_key());
    });

    if (!decoding || cut_by_code) {
        if (has_code_key() ? !d_stream.saw_code_tag : !d_stream.aligned)
            note_untagged(length);
        skip(at, length);
        return true;
    }
    if (frames_with_room(at) == 0)
        return false;
    if (cut || place < d_stream.decoded)
        return settle_doubt(at, cut ? length : n);

    const auto frames = std::min(length / n, frames_with_room(at));
    if (frames == 0)
        return false;
    if (d_stream.trials[0].start == place || d_stream.trials[1].start == place) {
        accept_trial(at);
        return true;
    }
    d_bits.resize(frames * get_code().k());
    d_soft.resize(at.soft != nullptr ? frames * n : 0);
    emit(decode(as_floats(at, 0, frames), frames, d_bits.data(), nullptr,
                at.soft != nullptr ? d_soft.data() : nullptr),
         at);
    return true;
}

/*!
 * For a frame that overlaps another start: it is put out only if it converges. `rival` is how far
 * ahead the next tag is, or n if there is none in the frame. False if it must wait.
 */
bool stream_decoder::settle_doubt(cursor& at, std::size_t rival)
{
    const std::size_t n = get_code().n();
    const auto place = place_of(at);
    const auto left = at.available - at.read;
    if (left < n && !at.ended)
        return false;
    const bool repeats_last = place + n / 2 < d_stream.decoded;
    const auto own = repeats_last ? INT_MAX : doubt_of(at, 0, d_stream.tagged == place);
    bool wins = own < INT_MAX;

    // A cyclic code also converges some places off, so starts that overlap compete. Only a frame
    // that begins in the clear may lose its end to the next.
    const auto horizon = place + (place < d_stream.decoded ? n : n / 2);
    const auto competes = [&](std::uint64_t start, bool tagged) {
        if (!wins || start <= place || start >= horizon)
            return true;
        if (left < start - place + n && !at.ended)
            return false;
        wins = own <= doubt_of(at, start - place, tagged);
        return true;
    };
    if (!competes(d_stream.decoded + d_stream.gap, false))
        return false;
    for (auto i = at.next_start; i < d_tags.size() && d_tags[i].offset < horizon; ++i)
        if (starts_frame(d_tags[i]) && !competes(d_tags[i].offset, true))
            return false;
    if (!wins) {
        // Past a false tag, the stream goes on where the frame around it ends.
        skip(at, place < d_stream.decoded ? std::min<std::size_t>(rival, d_stream.decoded - place)
                                          : rival);
        return true;
    }
    accept_trial(at);
    at.read -= n - rival;
    return true;
}

//! The bits that a frame so far ahead needs corrected, less what speaks for it. INT_MAX if it
//! fails.
int stream_decoder::doubt_of(const cursor& at, std::size_t ahead, bool tagged)
{
    const std::size_t n = get_code().n();
    if (at.read + ahead + n > at.available || try_frame(at, ahead).converged == 0)
        return INT_MAX;
    const auto& word = try_frame(at, ahead).codeword;
    const float* soft = as_floats(at, ahead, 1);
    const auto corrected =
        count_corrected(soft, word.data(), n, in_use().get_settings().flag("invert"));
    const bool in_rhythm = place_of(at) + ahead == d_stream.decoded + d_stream.gap;
    return static_cast<int>(corrected) + (tagged ? 0 : 4) + (in_rhythm ? 0 : 3);
}

void stream_decoder::accept_trial(cursor& at)
{
    auto done = try_frame(at, 0).done;
    done.soft = as_floats(at, 0, 1);
    count(done);
    emit(done, at);
}

//! Decodes the frame that starts so far ahead, unless one of the last two trials did.
const stream_decoder::trial& stream_decoder::try_frame(const cursor& at, std::size_t ahead)
{
    const auto start = place_of(at) + ahead;
    auto& [one, other] = d_stream.trials;
    if (one.start == start || other.start == start)
        return one.start == start ? one : other;
    auto& t = one.start + 1 <= other.start + 1 ? one : other; // The earlier, or an unused one.
    t.start = start;
    t.bits.resize(get_code().k());
    t.codeword.resize(get_code().n());
    t.soft.resize(at.soft != nullptr ? get_code().n() : 0);
    t.done = { as_floats(at, ahead, 1),
               1,
               t.bits.data(),
               t.codeword.data(),
               &t.iterations,
               &t.converged,
               &t.rescued,
               at.soft != nullptr ? t.soft.data() : nullptr,
               &t.osd };
    in_use().decode(t.done);
    return t;
}

//! Leaves values out. A tagged start that no good frame covers counts as a dropped frame.
void stream_decoder::skip(cursor& at, std::size_t values)
{
    const auto place = place_of(at);
    const auto uncovered = place + values - std::clamp(d_stream.decoded, place, place + values);
    const bool frame = d_stream.tagged == place && d_stream.code_known && place >= d_stream.decoded;
    count_lost(frame && values > 0 ? 1 : 0, uncovered);
    at.read += values;
}

//! A key that is spelled wrongly would otherwise drop a whole stream without a word.
void stream_decoder::note_untagged(std::size_t dropped)
{
    const auto notable = 4 * d_longest;
    const auto before = std::exchange(d_stream.untagged, d_stream.untagged + dropped);
    if (before >= notable || d_stream.untagged < notable)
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

const float* stream_decoder::as_floats(const cursor& at, std::size_t ahead, std::size_t frames)
{
    if (!d_options.int8_input)
        return static_cast<const float*>(at.input) + at.read + ahead;
    const auto* bytes = static_cast<const std::int8_t*>(at.input) + at.read + ahead;
    d_floats.assign(bytes, bytes + frames * get_code().n());
    return d_floats.data();
}

//! For the frame that is put out next, at the value `place` of its input.
void stream_decoder::add_tag(const cursor& at, std::size_t place, const gr::tag_t& tag)
{
    const auto bit = d_stream.partial_bits + place * get_code().k() / get_code().n();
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

    auto tag = std::partition_point(d_tags.begin(), d_tags.end(),
                                    [&](const auto& t) { return t.offset < place_of(at); });
    for (std::size_t frame = 0; frame < done.frames;
         ++frame, ++d_stream.frame_number, at.read += n) {
        const auto place = place_of(at);
        const bool converged = done.converged[frame] != 0;
        const bool kept = converged || !d_options.drop_failed;
        d_stream.gap = place - std::min(place, d_stream.decoded);
        d_stream.decoded = place + n;
        for (; tag != d_tags.end() && tag->offset < place + n; ++tag)
            if (kept && (tag->offset == place || !starts_frame(*tag)))
                add_tag(at, tag->offset - place, *tag);
        if (!kept)
            continue;
        add_own(converged_key, pmt::from_bool(converged));
        add_own(iterations_key, pmt::from_long(done.iterations[frame]));
        if (done.osd[frame] != 0)
            add_own(pmt::mp("osd"), pmt::PMT_T);
        if (d_options.drop_failed)
            add_own(frame_key, pmt::from_uint64(d_stream.frame_number));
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
    while (left > 0) {
        if (const auto bytes = left / 8; d_stream.partial_bits == 0 && bytes > 0) {
            pack_highest_first(bits, bytes, out);
            bits += 8 * bytes;
            out += bytes;
            left %= 8;
            continue;
        }
        --left;
        d_stream.partial_byte = d_stream.partial_byte << 1 | *bits++;
        if (++d_stream.partial_bits == 8) {
            *out++ = static_cast<std::uint8_t>(d_stream.partial_byte);
            d_stream.partial_bits = 0;
        }
    }
    return out - first;
}

} // namespace gr::dwbf
