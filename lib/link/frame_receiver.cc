// SPDX-License-Identifier: GPL-3.0-or-later
// The PSK receiver: from samples to the symbols of whole frames.
#include "link/frame_receiver.h"

#include "code/fail.h"

#include <utility>

namespace gr::dwbf {
namespace {

using state = frame_lock::state;

// Minus the logarithm of the chance that noise passes for a sync word. A false one costs only the
// time of decoding a frame, so little is asked. More is needed to tell the user of one.
constexpr double proof_to_try = 14;
constexpr double proof_beyond_doubt = 21;
//! In cycles over a sync word: how far the frequency that it gives may be off.
constexpr double sync_frequency_error = 0.15;
//! Looking for tones and clipping in every frame or block would take much of the time.
constexpr std::size_t watch_period = 16;

psk_format checked(psk_format format)
{
    const auto& s = format.signal;
    if (!(s.samples_per_symbol >= 2 && s.samples_per_symbol <= 1024))
        fail("the receiver needs from 2 to 1024 samples a symbol, not ", s.samples_per_symbol);
    if (!(std::abs(s.centre) <= s.samples_per_symbol / 2) || !(s.rolloff > 0 && s.rolloff <= 1))
        fail("the signal must lie within the samples' band, with a roll-off from 0 to 1, not at ",
             s.centre, " of the symbol rate with ", s.rolloff);
    return format;
}

} // namespace

frame_receiver::frame_receiver(psk_format given, listener to)
    : format(checked(std::move(given))),
      d_listener(std::move(to)),
      d_search(format),
      d_demodulator(format),
      d_watch(format.signal),
      d_notch(format.signal),
      d_blanker(format.signal.samples_per_symbol)
{
}

void frame_receiver::restart() { d_stream = {}; }

void frame_receiver::add(const sample* first, std::size_t count)
{
    forget_used_samples();
    auto& s = d_stream;
    d_samples.resize(std::max(d_samples.size(), s.size + count));
    const auto* in = reinterpret_cast<const float*>(first);
    std::transform(in, in + 2 * count, reinterpret_cast<float*>(d_samples.data() + s.size),
                   [](float x) { return std::abs(x) < 1e15F ? x : 0; });
    s.size += count;
    while (step()) {
    }
}

void frame_receiver::finish()
{
    const double symbols = static_cast<double>(format.beyond) + 2 * matched_filter::half_span +
                           symbol_clock(1, 0).uncertainty(format.symbols);
    d_stream.padding = d_search.block_size();
    const samples silence(static_cast<std::size_t>(symbols * format.signal.samples_per_symbol) +
                          d_stream.padding);
    add(silence.data(), silence.size());
}

void frame_receiver::forget_used_samples()
{
    auto& s = d_stream;
    auto needed = s.passed_over.value_or(s.unsearched);
    if (s.lock.expects_frame())
        needed = std::min(needed, static_cast<std::size_t>(std::max(s.followed.clock.time(), 0.0)));
    const auto kept = static_cast<std::size_t>(2 * d_demodulator.margin());
    if (needed < kept + s.size / 2)
        return;
    const auto used = needed - kept;
    std::copy(d_samples.data() + used, d_samples.data() + s.size, d_samples.data());
    s.forgotten += used;
    s.size -= used;
    s.unsearched -= used;
    if (s.passed_over)
        *s.passed_over -= used;
    s.followed.clock.shift(-static_cast<double>(used));
}

//! False if it must wait.
bool frame_receiver::step()
{
    auto& s = d_stream;
    // A burst may have begun within the frame that was missing.
    if (s.lock.is(state::searching) ||
        (s.lock.is(state::coasting) && static_cast<double>(s.unsearched) < s.followed.clock.time()))
        return search_block();
    if (end_of_frame() <= static_cast<double>(s.size - s.padding)) {
        take_frame();
        return true;
    }
    if (s.padding > 0) // The frame is cut, but a whole one may have begun before it.
        s.lock.lose();
    return s.padding > 0;
}

void frame_receiver::look_at(
    double from, double to, sample dc, bool seeks_tones, bool within_signal)
{
    constexpr int most_tones = 4;
    const auto first = static_cast<std::size_t>(std::max(from - d_demodulator.margin(), 0.0));
    d_view = { { d_samples.data() + first, first, static_cast<std::size_t>(to), dc } };
    const auto count = d_view.end - first;
    const auto own_copy = [&] {
        if (!d_view.is_notched)
            d_cleaned.assign(d_view.values, d_view.values + count);
        d_view.values = d_cleaned.data();
        return d_cleaned.data();
    };
    const double carrier =
        within_signal ? d_stream.followed.carrier.frequency : format.signal.centre;
    const double search = within_signal ? psk_signal::usual_search : format.signal.search;
    for (int tones = 0; seeks_tones && tones < most_tones; ++tones) {
        const auto frequency = d_notch.find(d_view.values, count, dc, carrier, search);
        if (!frequency)
            break;
        d_notch.subtract(own_copy(), count, dc, *frequency);
        d_view.is_notched = true;
    }
    d_view.is_blanked = d_blanker.find(d_view.values, count, dc, within_signal);
    if (d_view.is_blanked)
        d_blanker.blank(own_copy(), count, dc);
}

bool frame_receiver::search_block()
{
    auto& s = d_stream;
    const auto size = d_search.block_size();
    const auto start = static_cast<double>(s.unsearched);
    const double end = start + static_cast<double>(size) + d_demodulator.margin();
    if (end > static_cast<double>(s.size))
        return false;
    // A carrier that was followed may have drifted out of the band in which it was sought.
    const auto& signal = format.signal;
    const double last = s.last_carrier ? s.last_carrier->frequency : signal.centre;
    const double lowest = std::min(signal.centre - signal.search, last - 0.1);
    const double highest = std::max(signal.centre + signal.search, last + 0.1);
    const auto* block = d_samples.data() + s.unsearched;
    const auto dc = moments_of(block, size, block[0]).mean;
    const bool as_before = std::exchange(s.has_gone_back, false);
    bool stands_out = d_search.survey(block, dc, lowest, highest, as_before);
    d_watch.add_spectrum(d_search.powers(), d_seen);
    if (s.blocks++ % watch_period == 0)
        band_watch::add_samples(block, size, d_seen);
    if (stands_out) {
        look_at(start, end, dc, true, false);
        if (d_view.is_notched || d_view.is_blanked)
            stands_out = d_search.survey(d_view.values + (s.unsearched - d_view.first), dc, lowest,
                                         highest, as_before);
    }
    // A frame that stands out here may have had its sync word at the end of the last block.
    if (stands_out && s.passed_over) {
        s.unsearched = *s.passed_over;
        s.passed_over.reset();
        s.has_gone_back = true;
        return true;
    }
    s.passed_over = stands_out ? std::nullopt : std::optional(s.unsearched);
    if (!stands_out || !find_sync_word())
        s.unsearched += size - 2 * d_search.word_size();
    return true;
}

//! Starts a track at the block's first sync word, if it has one.
bool frame_receiver::find_sync_word()
{
    auto& s = d_stream;
    const auto start = static_cast<double>(s.unsearched);
    std::vector<std::pair<sync_match, std::size_t>> matches;
    for (const auto& c : d_search.correlate()) {
        const auto symbols = static_cast<double>(format.words[c.word].lead + format.sync_length);
        if (c.strength < -0.5 * symbols * std::expm1(-proof_to_try / symbols))
            continue;
        const auto match = d_demodulator.verify(d_view, c.word, start + c.time, c.frequency);
        if (match.proof > proof_to_try)
            matches.emplace_back(match, c.word);
    }
    if (matches.empty())
        return false;
    // A word also matches a little where it overlaps itself in part.
    std::sort(matches.begin(), matches.end(),
              [](auto a, auto b) { return a.first.time < b.first.time; });
    const auto word_size = static_cast<double>(d_search.word_size());
    auto [match, word] = matches.front();
    for (const auto& rival : matches)
        if (rival.first.time < match.time + word_size && rival.first.proof > match.proof)
            std::tie(match, word) = rival;
    if (match.time > start + static_cast<double>(d_search.block_size()) - 2 * word_size +
                         format.signal.samples_per_symbol)
        return false; // The next block has all of its rivals.

    const auto lead = format.words[word].lead;
    const double period = format.signal.samples_per_symbol;
    const carrier_state carrier{ match.frequency,
                                 sync_frequency_error / static_cast<double>(format.sync_length),
                                 s.last_carrier ? s.last_carrier->drift : 0 };
    s.followed = { { period, match.time + static_cast<double>(lead) * period },
                   carrier,
                   lead > 0 ? 0 : word };
    s.lock.note_sync_word();
    s.dc = d_view.dc;
    s.in_a_row = 0;
    s.is_sure = match.proof > proof_beyond_doubt;
    d_seen.sync_words += s.is_sure ? 1 : 0;
    s.unsearched = std::max(
        s.unsearched + 1,
        static_cast<std::size_t>(std::max(
            s.followed.clock.time() + static_cast<double>(format.sync_length) * period, 0.0)));
    return true;
}

double frame_receiver::end_of_frame() const
{
    const auto& clock = d_stream.followed.clock;
    const auto symbols = format.symbols + format.beyond;
    return clock.time() +
           (static_cast<double>(symbols) + clock.uncertainty(symbols)) * clock.period() +
           d_demodulator.margin();
}

// A frame's mean also holds a little of its signal, so several are averaged while they agree.
void frame_receiver::follow_dc()
{
    auto& s = d_stream;
    const auto& clock = s.followed.clock;
    const auto* first = d_samples.data() + static_cast<std::size_t>(std::max(clock.time(), 0.0));
    const auto count =
        static_cast<std::size_t>(static_cast<double>(format.symbols) * clock.period());
    const auto mean = moments_of(first, count, s.dc).mean;
    constexpr double chance_variances = 12;
    const bool agrees =
        power_of(mean - s.dc) < chance_variances * s.power / static_cast<double>(format.symbols);
    s.dc += (mean - s.dc) / (agrees ? std::min(static_cast<float>(s.in_a_row + 1), 16.0F) : 1);
    if (s.in_a_row % watch_period == 0)
        band_watch::add_samples(first, std::min(count, d_search.block_size()), d_seen);
}

void frame_receiver::take_frame()
{
    auto& s = d_stream;
    const auto before = s.followed;
    const double start = before.clock.time();
    s.passed_over.reset();
    follow_dc();
    look_at(start, end_of_frame(), s.dc, s.has_tones || s.in_a_row % watch_period == 0, true);
    d_frame.time = static_cast<double>(s.forgotten) + start;
    d_frame.word = before.word;
    d_frame.in_a_row = ++s.in_a_row;
    d_frame.is_sure = s.is_sure;
    auto after = before;
    d_demodulator.take(d_view, after, 1, d_frame);
    const bool has_faded =
        s.in_a_row > 1 && d_frame.power < s.power * (1 - d_seen.signal_share / 2);
    const bool is_likely = d_frame.is_followed || (d_frame.has_sync && s.is_sure && !has_faded);
    const bool is_good = d_listener.decodes(d_frame) || (is_likely && try_again(before, after));

    const double period = before.clock.period();
    if (is_good || d_frame.has_sync) {
        const double passed = is_good ? after.clock.time() - 8 * period
                                      : start + static_cast<double>(format.sync_length) * period;
        s.unsearched = std::max(s.unsearched, static_cast<std::size_t>(std::max(passed, 0.0)));
    }
    if (is_good || d_frame.is_followed) {
        s.lock.note_frame();
        s.is_sure = true;
    } else {
        s.lock.note_miss();
        after.carrier = before.carrier.after(static_cast<double>(format.symbols));
        after.carrier.error = sync_frequency_error / static_cast<double>(format.sync_length);
    }
    s.followed = std::move(after);
    d_frame.frequency = s.followed.carrier.frequency - format.signal.centre;
    if (s.lock.is(state::locked))
        note_frame();
    d_listener.conclude(d_frame);
}

//! First trusts nothing that earlier frames have shown, and then follows the carrier more closely.
bool frame_receiver::try_again(const track& before, track& after)
{
    auto& s = d_stream;
    auto doubted = before;
    doubted.clock.distrust();
    doubted.carrier.knows_drift = false;
    doubted.opening.clear();
    const bool was_notched = d_view.is_notched;
    look_at(before.clock.time(), static_cast<double>(d_view.end), s.dc, true, true);
    auto again = d_frame;
    for (const std::size_t shortening : { 1, 2, 4 }) {
        if (shortening == 1 && s.in_a_row == 1 && was_notched == d_view.is_notched)
            continue;
        auto tried = doubted;
        d_demodulator.take(d_view, tried, shortening, again);
        again.has_sync = d_frame.has_sync;
        if (d_listener.decodes(again)) {
            d_frame = std::move(again);
            after = std::move(tried);
            return true;
        }
    }
    return false;
}

void frame_receiver::note_frame()
{
    auto& s = d_stream;
    s.power = d_frame.power;
    s.last_carrier = s.followed.carrier;
    s.has_tones = d_view.is_notched;
    const auto frames = static_cast<double>(std::min<std::uint64_t>(++d_seen.frames, 32));
    d_seen.signal_share += (d_frame.signal_share - d_seen.signal_share) / frames;
    s.followed.signal_share = std::min(d_seen.signal_share, d_frame.signal_share);
    d_seen.frequency = d_frame.frequency;
    d_seen.phase_noise += d_frame.has_phase_noise ? 1 : 0;
    d_seen.notched += d_view.is_notched ? 1 : 0;
    d_seen.blanked += d_view.is_blanked ? 1 : 0;
    d_seen.clock = format.signal.samples_per_symbol / s.followed.clock.period() - 1;
}

} // namespace gr::dwbf
