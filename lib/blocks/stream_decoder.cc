// SPDX-License-Identifier: GPL-3.0-or-later
// The block that decodes a stream of soft values.
#include <gnuradio/dwbf/stream_decoder.h>

#include "blocks/decoder_base.h"
#include "code/fail.h"
#include "framing/alignment.h"
#include "framing/hard_bits.h"
#include "framing/tagged_frames.h"

#include <algorithm>
#include <deque>
#include <utility>

namespace gr::dwbf {
namespace {

constexpr std::size_t most_batch_values = std::size_t{ 1 } << 23;

std::size_t longest_codeword(const decoder_map& variables)
{
    std::size_t longest = 0;
    for (const auto& [key, variable] : variables)
        longest = std::max<std::size_t>(longest, variable->core().get_code()->n());
    return longest;
}

class stream_decoder_impl final : public stream_decoder, public decoder_base
{
public:
    stream_decoder_impl(const decoder_map& variables, stream_options how);

    bool check_topology(int inputs, int outputs) override;

private:
    void begin_stream() override;
    void note_tag(const gr::tag_t& tag) override;
    progress take(const held_input& input) override;
    void abandon_stream(std::size_t unused, std::size_t unsent) override;
    std::size_t batch_items() const override;

    bool starts_frame(const gr::tag_t& tag) const;
    void decode_frames(const held_input& input, std::size_t frames);
    void check_alignment(alignment_watch& watch, const batch& done, std::uint64_t place);
    std::optional<long> try_frame(const held_input& input, std::size_t ahead);
    void note_untagged(std::size_t skipped);
    const float* as_floats(const held_input& input, std::size_t ahead, std::size_t frames);
    void emit(const batch& done, std::uint64_t place);
    void add_tag(std::size_t place,
                 const pmt::pmt_t& key,
                 const pmt::pmt_t& value,
                 const pmt::pmt_t& source);
    void append_bits(const std::uint8_t* bits, std::size_t count);
    std::size_t bits_per_item() const { return d_options.packed ? 8 : 1; }

    const stream_options d_options;
    const pmt::pmt_t d_frame_key;
    const std::size_t d_longest;
    std::vector<decoder*> d_by_number; //!< as d_frames knows them
    std::set<int> d_cyclic;            //!< of those numbers
    tagged_frames d_frames;

    //! What else is known of the stream. A start begins with a new one.
    struct stream {
        std::deque<gr::tag_t> tags; //!< on the values that are held
        std::uint64_t untagged = 0; //!< values that were skipped before the first tag
        std::uint64_t frame_number = 0;
        unsigned partial_byte = 0;
        unsigned partial_bits = 0;
        std::map<int, alignment_watch> watches;
        std::uint64_t watched_end = 0; //!< of the last frame that one of them saw
        bool told_of_alignment = false;
    } d_stream;
    std::vector<float> d_floats;
    result d_trial;
};

stream_decoder_impl::stream_decoder_impl(const decoder_map& variables, stream_options how)
    : block("dwbf_stream_decoder",
            gr::io_signature::make(1, 1, how.int8_input ? 1 : sizeof(float)),
            gr::io_signature::makev(1, 2, { 1, sizeof(float) })),
      decoder_base(variables, how.code_tag, how.stats_period, { "misaligned" }),
      d_options(std::move(how)),
      d_frame_key(pmt::mp(d_options.frame_tag)),
      d_longest(longest_codeword(decoders()))
{
    for (const auto& [key, variable] : decoders()) {
        if (is_cyclic(*variable->core().get_code()))
            d_cyclic.insert(static_cast<int>(d_by_number.size()));
        d_by_number.push_back(variable.get());
    }
    expect_frames(d_longest, get_code().k(), get_code().n() * bits_per_item());
}

bool stream_decoder_impl::check_topology(int inputs, int outputs)
{
    if (outputs > 1)
        for (auto* variable : d_by_number)
            variable->core().require_soft_output();
    return decoder_base::check_topology(inputs, outputs);
}

void stream_decoder_impl::begin_stream()
{
    d_stream = {};
    d_frames = { { 0, has_code_key() ? 0 : get_code().n() }, d_options.frame_tag.empty() };
}

void stream_decoder_impl::abandon_stream(std::size_t unused, std::size_t unsent)
{
    const std::size_t k = get_code().k();
    d_totals.add("dropped", (unsent * bits_per_item() + d_stream.partial_bits + k - 1) / k);
    d_totals.add("skipped", unused);
}

std::size_t stream_decoder_impl::batch_items() const
{
    const auto frames = in_use().best_batch();
    return frames > 1 ? std::min(frames * get_code().n(), most_batch_values) : 0;
}

bool stream_decoder_impl::starts_frame(const gr::tag_t& tag) const
{
    return pmt::eq(tag.key, code_key()) ||
           (!d_options.frame_tag.empty() && pmt::eq(tag.key, d_frame_key));
}

void stream_decoder_impl::note_tag(const gr::tag_t& tag)
{
    d_stream.tags.push_back(tag);
    if (!pmt::eq(tag.key, code_key())) {
        if (starts_frame(tag))
            d_frames.add_start(tag.offset);
        return;
    }
    auto* variable = find(tag.value);
    const auto number = std::find(d_by_number.begin(), d_by_number.end(), variable);
    d_frames.add_code(tag.offset, { static_cast<int>(number - d_by_number.begin()),
                                    variable != nullptr ? variable->core().get_code()->n() : 0 });
}

frame_block::progress stream_decoder_impl::take(const held_input& input)
{
    const auto step = d_frames.next(input.size, input.ended, [&](int code, std::size_t ahead) {
        use(*d_by_number[code]);
        return try_frame(input, ahead);
    });
    if (!step) {
        const std::uint8_t zero = 0;
        while (input.ended && d_stream.partial_bits > 0)
            append_bits(&zero, 1);
        return { 0, true };
    }
    if (step->frames > 0)
        decode_frames(input, step->frames);
    if (step->dropped)
        d_totals.add("dropped");
    if (step->skipped > 0)
        d_totals.add("skipped", step->skipped);
    if (d_frames.awaits_tag())
        note_untagged(step->used);
    while (!d_stream.tags.empty() && d_stream.tags.front().offset < input.first + step->used)
        d_stream.tags.pop_front();
    return { step->used };
}

void stream_decoder_impl::decode_frames(const held_input& input, std::size_t frames)
{
    const auto number = d_frames.kind().code;
    use(*d_by_number[number]);
    const bool cyclic = d_cyclic.count(number) != 0;
    const auto wanted = has_output(1) ? detail_level::soft
                        : cyclic      ? detail_level::codewords
                                      : detail_level::bits;
    const auto done = decode(as_floats(input, 0, frames), frames, wanted, d_options.int8_input);
    if (cyclic)
        check_alignment(d_stream.watches.try_emplace(number, get_code()).first->second, done,
                        input.first);
    d_totals.add(done.outcomes, frames);
    emit(done, input.first);
}

void stream_decoder_impl::check_alignment(alignment_watch& watch,
                                          const batch& done,
                                          std::uint64_t place)
{
    const auto last_end = std::exchange(d_stream.watched_end, place + done.frames * get_code().n());
    const auto failed = watch.check(done, in_use().is_inverted(), last_end == place);
    if (failed == 0)
        return;
    // The first few frames only raise a suspicion, and do not tell the offset well.
    constexpr std::uint64_t enough = 16;
    const bool is_known = d_totals.add("misaligned", failed) >= enough || watch.is_certain();
    if (is_known && watch.offset() != 0 && !std::exchange(d_stream.told_of_alignment, true))
        d_logger->warn(
            "{}, so they count as failed. Align the stream, as a Skip Head or a Delay block does",
            watch.explanation());
}

//! As tagged_frames::trial. The statistics do not count it.
std::optional<long> stream_decoder_impl::try_frame(const held_input& input, std::size_t ahead)
{
    const float* soft = as_floats(input, ahead, 1);
    in_use().decode(soft, 1, d_trial, detail_level::codewords);
    if (!d_trial.outcomes[0].converged)
        return std::nullopt;
    return count_corrected(soft, d_trial.codewords.data(), get_code().n(), in_use().is_inverted());
}

//! A key that is spelled wrongly would otherwise drop a whole stream without a word.
void stream_decoder_impl::note_untagged(std::size_t skipped)
{
    const auto notable = 4 * d_longest;
    const auto before = std::exchange(d_stream.untagged, d_stream.untagged + skipped);
    if (before >= notable || d_stream.untagged < notable)
        return;
    const auto key = has_code_key() ? code_key() : d_frame_key;
    const auto other = std::find_if(d_stream.tags.begin(), d_stream.tags.end(),
                                    [this](const auto& tag) { return !starts_frame(tag); });
    d_logger->warn(
        "no tag '{}' has come yet, and values are dropped until one does{}",
        printable(pmt::symbol_to_string(key), 60),
        other == d_stream.tags.end()
            ? ""
            : join("; there are tags '", printable(pmt::write_string(other->key), 60), "'"));
}

const float*
stream_decoder_impl::as_floats(const held_input& input, std::size_t ahead, std::size_t frames)
{
    if (!d_options.int8_input)
        return static_cast<const float*>(input.items) + ahead;
    const auto* bytes = static_cast<const std::int8_t*>(input.items) + ahead;
    d_floats.assign(bytes, bytes + frames * get_code().n());
    return d_floats.data();
}

//! For the frame that is put out next, at the value `place` of its input.
void stream_decoder_impl::add_tag(std::size_t place,
                                  const pmt::pmt_t& key,
                                  const pmt::pmt_t& value,
                                  const pmt::pmt_t& source)
{
    const auto bit = d_stream.partial_bits + place * get_code().k() / get_code().n();
    add_item_tag(0, output_offset(0) + bit / bits_per_item(), key, value, source);
    if (has_output(1))
        add_item_tag(1, output_offset(1) + place, key, value, source);
}

//! \param place of the first frame in the input
void stream_decoder_impl::emit(const batch& done, std::uint64_t place)
{
    static const auto converged_key = pmt::mp("converged");
    static const auto iterations_key = pmt::mp("iterations");
    static const auto frame_key = pmt::mp("frame");
    const std::size_t n = get_code().n();
    const std::size_t k = get_code().k();
    const auto self = alias_pmt();

    auto tag = d_stream.tags.begin();
    for (std::size_t frame = 0; frame < done.frames; ++frame, ++d_stream.frame_number, place += n) {
        const auto& became = done.outcomes[frame];
        const bool kept = became.converged || !d_options.drop_failed;
        for (; tag != d_stream.tags.end() && tag->offset < place + n; ++tag)
            if (kept && (tag->offset == place || !starts_frame(*tag)))
                add_tag(tag->offset - place, tag->key, tag->value, tag->srcid);
        if (!kept)
            continue;
        add_tag(0, converged_key, pmt::from_bool(became.converged), self);
        add_tag(0, iterations_key, pmt::from_long(became.iterations), self);
        for (const auto& flag : frame_flags)
            if (became.*flag.member)
                add_tag(0, pmt::mp(flag.name), pmt::PMT_T, self);
        if (d_options.drop_failed)
            add_tag(0, frame_key, pmt::from_uint64(d_stream.frame_number), self);
        append_bits(done.bits + frame * k, k);
        if (has_output(1))
            std::copy_n(done.soft_output + frame * n, n, append_output<float>(1, n));
    }
}

void stream_decoder_impl::append_bits(const std::uint8_t* bits, std::size_t count)
{
    if (!d_options.packed) {
        std::copy_n(bits, count, append_output<std::uint8_t>(0, count));
        return;
    }
    auto* out = append_output<std::uint8_t>(0, (d_stream.partial_bits + count) / 8);
    while (count > 0) {
        if (const auto bytes = count / 8; d_stream.partial_bits == 0 && bytes > 0) {
            pack_highest_first(bits, bytes, out);
            bits += 8 * bytes;
            out += bytes;
            count %= 8;
            continue;
        }
        --count;
        d_stream.partial_byte = d_stream.partial_byte << 1 | *bits++;
        if (++d_stream.partial_bits == 8) {
            *out++ = static_cast<std::uint8_t>(d_stream.partial_byte);
            d_stream.partial_bits = 0;
        }
    }
}

} // namespace

stream_decoder::sptr stream_decoder::make(const decoder::sptr& variable, const stream_options& how)
{
    return make_for_codes({ { "", variable } }, how);
}

stream_decoder::sptr stream_decoder::make_for_codes(const decoder_map& variables,
                                                    const stream_options& how)
{
    return gnuradio::make_block_sptr<stream_decoder_impl>(variables, how);
}

} // namespace gr::dwbf
