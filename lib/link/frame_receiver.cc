// SPDX-License-Identifier: GPL-3.0-or-later
// The PSK receiver: from samples to the symbols of whole frames.
#include "link/frame_receiver.h"

#include "code/fail.h"
#include "link/carrier.h"

#include <cmath>

namespace gr::dwbf {
namespace {

// Minus the logarithm of the chance that noise passes for a sync word. The place where the next
// frame is due needs less proof than any place at all.
constexpr double proof_to_look_closer = 11;
constexpr double proof_anywhere = 21;
//! Other people's markers may be short, and a false one costs only a frame's time.
constexpr double proof_of_marker = 17;
constexpr double proof_when_due = 8;
//! When a transmission ends, the two pulse filters still hold this many symbols, which never come.
constexpr std::size_t unsure_symbols = 14;
constexpr int most_missing_sync_words = 2;

//! The samples on each side that the matched filter needs.
double filter_margin(const link_format& f)
{
    return (matched_filter::half_span + 1) * f.samples_per_symbol;
}

link_format checked(link_format f)
{
    if (!(f.samples_per_symbol >= 2 && f.samples_per_symbol <= 1024))
        fail("the receiver needs from 2 to 1024 samples a symbol, not ", f.samples_per_symbol);
    if (!(std::abs(f.centre) <= f.samples_per_symbol / 2) || !(f.rolloff > 0 && f.rolloff <= 1))
        fail("the signal must lie within the samples' band, with a roll-off from 0 to 1, not at ",
             f.centre, " of the symbol rate with ", f.rolloff);
    return f;
}

sync_word links_sync_word(const link_format& f)
{
    const auto data = static_cast<std::size_t>(std::count(f.known.begin(), f.known.end(), 0));
    if (f.sync_length < 2 * unsure_symbols || f.sync_length > 128 ||
        f.known.size() <= f.sync_length || f.bits_per_symbol < 1 || f.bits_per_symbol > 2 ||
        data * f.bits_per_symbol < f.scrambling.size())
        fail("a frame needs a sync word of 28 to 128 symbols, and then 1 or 2 bits a symbol for "
             "all its code bits, not ",
             f.sync_length, " and ", data, " symbols of ", f.bits_per_symbol, " bits for ",
             f.scrambling.size());
    return { samples(f.known.begin(), f.known.begin() + f.sync_length) };
}

} // namespace

frame_receiver::frame_receiver(const link_format& format)
    : frame_receiver(format, { links_sync_word(format) }, 0)
{
}

frame_receiver::frame_receiver(link_format format, std::vector<sync_word> words, std::size_t beyond)
    : d_format(checked(std::move(format))),
      d_words(std::move(words)),
      d_beyond(beyond),
      d_filter(d_format.samples_per_symbol, d_format.rolloff),
      d_watch(d_format),
      d_notch(d_format),
      d_blanker(d_format.samples_per_symbol),
      d_frame(d_format.known.size())
{
    for (const auto& word : d_words)
        d_searches.emplace_back(d_format, word);
}

void frame_receiver::restart()
{
    d_samples.clear();
    d_forgotten = d_unsearched = 0;
    d_track.reset();
}

void frame_receiver::add(const sample* first, std::size_t count)
{
    forget_used_samples();
    const auto before = d_samples.size();
    d_samples.resize(before + count);
    const auto* in = reinterpret_cast<const float*>(first);
    std::transform(in, in + 2 * count, reinterpret_cast<float*>(d_samples.data() + before),
                   [](float x) { return std::abs(x) < 1e15F ? x : 0; });
}

void frame_receiver::finish()
{
    const double uncertainty = symbol_clock(1, 0).uncertainty(d_format.known.size());
    const double symbols =
        static_cast<double>(d_beyond) + uncertainty + 2 * matched_filter::half_span;
    d_samples.resize(d_samples.size() +
                     static_cast<std::size_t>(symbols * d_format.samples_per_symbol));
}

void frame_receiver::forget_used_samples()
{
    const auto kept =
        static_cast<std::size_t>(2 * matched_filter::half_span * d_format.samples_per_symbol);
    if (d_unsearched < kept + d_samples.size() / 2)
        return;
    const auto used = d_unsearched - kept;
    d_samples.erase(d_samples.begin(), d_samples.begin() + static_cast<std::ptrdiff_t>(used));
    d_forgotten += used;
    d_unsearched = kept;
    if (d_track)
        d_track->clock.shift(-static_cast<double>(used));
}

const samples* frame_receiver::next_frame()
{
    for (;;) {
        if (!d_track)
            search();
        if (!d_track)
            return nullptr;
        auto& t = *d_track;
        if (end_of_frame(t) > static_cast<double>(d_samples.size()))
            return nullptr;
        follow_dc(t);
        look_at(t.clock.time() - filter_margin(d_format), end_of_frame(t), t.dc, true);
        d_last.has_sync = is_due(t);
        const bool due = d_last.has_sync || t.flywheel-- > 0;
        const bool taken = due && take_frame(t);
        // A burst may have begun within a frame that nothing follows, and must not wait for more.
        if (!due || (!d_last.followed && t.flywheel <= 0))
            d_track.reset();
        if (taken)
            return &d_frame;
    }
}

void frame_receiver::look_at(double from, double to, sample dc, bool within_signal)
{
    constexpr int most_tones = 4;
    const auto first = static_cast<std::size_t>(std::max(from, 0.0));
    d_view = { d_samples.data() + first, first, static_cast<std::size_t>(to) };
    const auto count = d_view.end - first;
    const auto own_copy = [&] {
        if (!d_view.notched)
            d_cleaned.assign(d_view.values, d_view.values + count);
        d_view.values = d_cleaned.data();
        return d_cleaned.data();
    };
    for (int tones = 0; tones < most_tones; ++tones) {
        const auto frequency = d_notch.find(d_view.values, count, dc);
        if (!frequency)
            break;
        d_notch.subtract(own_copy(), count, dc, *frequency);
        d_view.notched = true;
    }
    d_view.blanked = d_blanker.find(d_view.values, count, dc, within_signal);
    if (d_view.blanked)
        d_blanker.blank(own_copy(), count, dc);
}

double frame_receiver::threshold(double proof) const
{
    return -std::expm1(-proof / (d_format.sync_length - 1));
}

//! Gives the filter the samples that symbols at these times need.
void frame_receiver::load(double from, double to, sample dc, double frequency)
{
    const double margin = filter_margin(d_format);
    d_loaded_from = std::max(std::floor(from - margin), static_cast<double>(d_view.first));
    const auto first = static_cast<std::size_t>(d_loaded_from);
    const auto last = std::min(static_cast<std::size_t>(to + margin), d_view.end);
    d_filter.load(d_view.values + (first - d_view.first), last - first, dc,
                  frequency / d_format.samples_per_symbol);
}

//! Correlates the sync word at `time` at 2 reach + 1 frequencies around the loaded one, a quarter
//! of a cycle a sync word apart, and gives the best.
frame_receiver::sync_match frame_receiver::match_sync(std::size_t word,
                                                      double time,
                                                      std::size_t symbols,
                                                      std::size_t reach) const
{
    const auto& sync = d_words[word];
    const auto per_symbol = static_cast<double>(sync.points_per_symbol);
    samples products(symbols * sync.points_per_symbol);
    for (std::size_t i = 0; i < products.size(); ++i)
        products[i] =
            times(std::conj(sync.points[i]),
                  d_filter.at(time - d_loaded_from +
                              static_cast<double>(i) * d_format.samples_per_symbol / per_symbol));
    const auto gain = static_cast<float>(
        1 / (std::sqrt(per_symbol * mean_power(products.data(), products.size())) *
                 static_cast<double>(symbols) +
             1e-30));
    for (auto& product : products)
        product *= gain;
    const double step = 0.25 / d_format.sync_length;
    const auto sums = spectrum_of(products, -step / per_symbol * static_cast<double>(reach),
                                  step / per_symbol, 2 * reach + 1);
    const auto best = std::max_element(sums.begin(), sums.end(),
                                       [](auto a, auto b) { return power_of(a) < power_of(b); });
    return { power_of(*best), time,
             step * (static_cast<double>(best - sums.begin()) - static_cast<double>(reach)), word };
}

frame_receiver::sync_match
frame_receiver::verify(const sync_search::candidate& c, std::size_t word, sample dc)
{
    const double time = static_cast<double>(d_unsearched) + c.time;
    load(time, time + d_format.sync_length * d_format.samples_per_symbol, dc, c.frequency);
    sync_match best;
    for (const double late : { -0.3, -0.15, 0.0, 0.15, 0.3 }) {
        const auto match =
            match_sync(word, time + late * d_format.samples_per_symbol, d_format.sync_length, 2);
        best = match.share > best.share ? match : best;
    }
    best.frequency += c.frequency;
    return best;
}

//! Starts a track at the next sync word, if the samples hold one.
void frame_receiver::search()
{
    const auto size = d_searches[0].block_size();
    const auto margin =
        static_cast<std::size_t>((matched_filter::half_span + 2) * d_format.samples_per_symbol);
    while (d_unsearched + size + margin <= d_samples.size()) {
        const auto* block = d_samples.data() + d_unsearched;
        const auto dc = mean_of(block, size);
        const auto start = static_cast<double>(d_unsearched);
        look_at(start - filter_margin(d_format), start + static_cast<double>(size + margin), dc,
                false);
        std::vector<sync_match> matches;
        for (std::size_t word = 0; word < d_words.size(); ++word) {
            const auto& candidates =
                d_searches[word].scan(d_view.values + (d_unsearched - d_view.first), dc);
            matches.resize(candidates.size());
            for (std::size_t i = 0; i < matches.size(); ++i) {
                const auto& c = candidates[i];
                const auto match =
                    c.strength > proof_to_look_closer ? verify(c, word, dc) : sync_match{};
                matches[i] = match.share > matches[i].share ? match : matches[i];
            }
        }
        d_watch.add_spectrum(d_searches[0], d_seen);
        band_watch::add_samples(block, size, d_seen);

        // The last window only says whether a match in the one before it is the peak.
        for (std::size_t i = 0; i + 1 < matches.size(); ++i) {
            const auto& match = matches[i];
            if (match.share > threshold(d_beyond > 0 ? proof_of_marker : proof_anywhere) &&
                match.share >= matches[i + 1].share) {
                d_track = track{ { d_format.samples_per_symbol, match.time }, match.frequency, dc };
                d_track->word = match.word;
                ++d_seen.sync_words;
                return;
            }
        }
        d_unsearched += static_cast<std::size_t>(static_cast<double>(matches.size() - 1) *
                                                 d_searches[0].window_size());
    }
}

//! With the start of the next sync word, which follows every frame that is sent.
double frame_receiver::end_of_frame(const track& t) const
{
    const auto& clock = t.clock;
    const auto symbols =
        d_format.known.size() + (d_beyond > 0 ? d_beyond : d_format.sync_length - unsure_symbols);
    return clock.time() + (static_cast<double>(symbols) + clock.uncertainty(symbols) +
                           matched_filter::half_span + 1) *
                              clock.period();
}

// A frame's mean also holds a little of its signal, so several are averaged while they agree.
void frame_receiver::follow_dc(track& t)
{
    const auto* first = d_samples.data() + static_cast<std::size_t>(std::max(t.clock.time(), 0.0));
    const auto count =
        static_cast<std::size_t>(static_cast<double>(d_format.known.size()) * t.clock.period());
    const auto mean = mean_of(first, count);
    constexpr double chance_variances = 12;
    const bool agrees = power_of(mean - t.dc) <
                        chance_variances * t.power / static_cast<double>(d_format.known.size());
    t.dc += (mean - t.dc) / (agrees ? std::min(static_cast<float>(t.frames + 1), 16.0F) : 1);
    if (t.frames % 16 == 0)
        band_watch::add_samples(first, count, d_seen);
}

bool frame_receiver::is_due(track& t)
{
    const double time = t.clock.time();
    const double sync_end = time + d_format.sync_length * t.clock.period();
    load(time, sync_end, t.dc, t.frequency);
    constexpr std::size_t drift_in_quarter_cycles = 6;
    const auto match = match_sync(t.word, time, d_format.sync_length, drift_in_quarter_cycles);
    // After lost samples, data that passed for the sync word would hide the true one behind it.
    const bool found =
        match.share > std::max(threshold(proof_when_due), 0.25 * d_seen.signal_share);
    if (found || t.frames == 0)
        d_unsearched = static_cast<std::size_t>(sync_end);
    // The search within the frame reaches one of those steps, but not two.
    if (found && std::abs(match.frequency) > 0.3 / d_format.sync_length) {
        t.frequency += match.frequency;
        t.steady = false;
        t.doppler.distrust();
    }
    return found;
}

bool frame_receiver::take_frame(track& t)
{
    load(t.clock.time(), end_of_frame(t) - (matched_filter::half_span + 1) * t.clock.period(), t.dc,
         t.frequency);
    d_last.word = t.word;
    d_last.time = static_cast<double>(d_forgotten) + t.clock.time();
    d_in_a_row = t.frames + 1;
    if (d_beyond == 0)
        return take_link_frame(t);
    take_drifting_frame(t);
    return true;
}

void frame_receiver::take_drifting_frame(track& t)
{
    const auto& sync = d_words[t.word];
    t.clock.shift(-d_loaded_from);
    t.clock.peek(d_filter, d_frame.data(), d_format.sync_length, 1);
    t.power = mean_power(d_frame.data(), d_format.sync_length);
    const auto removed = [&] { return t.frequency * t.clock.time() / d_format.samples_per_symbol; };
    const auto phase = d_last.has_sync ? std::nullopt : std::optional(t.phase - removed());
    const auto left =
        t.doppler.take_frame(phase, d_format, sync, d_filter, t.clock, d_beyond, d_frame);
    t.phase = left.phase + removed();
    t.frequency += left.frequency;
    t.clock.shift(d_loaded_from);
    ++t.frames;

    load(t.clock.time(), t.clock.time() + d_format.sync_length * t.clock.period(), t.dc,
         t.frequency);
    const double next = match_sync(t.word, t.clock.time(), d_format.sync_length, 1).share;
    d_last.followed = next > std::max(threshold(proof_when_due), 0.25 * d_seen.signal_share);
    d_last.frequency = t.frequency - d_format.centre;
    samples symbols(d_format.known.size());
    for (std::size_t i = 0; i < symbols.size(); ++i)
        symbols[i] = sync.points_per_symbol == 1
                         ? d_frame[i]
                         : sample(d_frame[2 * i].real(), d_frame[2 * i + 1].real());
    d_last.signal_share = signal_share(symbols);
    if (d_last.followed) {
        t.flywheel = most_missing_sync_words;
        note_frame(t, false);
    } else {
        t.doppler.distrust();
    }
}

//! False for what only looked like a frame, such as the noise after a transmission's last sync
//! word.
bool frame_receiver::take_link_frame(track& t)
{
    t.clock.shift(-d_loaded_from);
    t.clock.take(d_filter, d_frame.data(), d_frame.size());
    t.clock.shift(d_loaded_from);

    // The next sync word is shorter here and its place is known, so it needs less proof.
    const auto seen = d_format.sync_length - unsure_symbols;
    const double next = match_sync(0, t.clock.time(), seen, 1).share;
    const bool followed =
        next > std::max(0.25 * d_seen.signal_share, 0.6 * threshold(proof_when_due));
    const double beyond_chance = -std::expm1(-proof_when_due / static_cast<double>(seen - 1));
    const double power = mean_power(d_frame.data(), d_frame.size());
    const bool faded = t.frames++ == 0 || power < t.power * (1 - d_seen.signal_share / 2);
    t.power = power;
    d_last.followed = followed;
    d_last.surely_followed = followed && next > std::min(beyond_chance, 0.6 * d_seen.signal_share);
    d_last.signal_share = signal_share(d_frame);
    if (faded && !followed)
        return false;

    const auto carrier = remove_carrier(d_format, d_frame, t.steady);
    t.steady = std::abs(carrier.frequency) < carrier_resolution(d_format);
    t.frequency += carrier.frequency;
    d_last.frequency = t.frequency - d_format.centre;
    if (followed)
        note_frame(t, carrier.phase_noise);
    return true;
}

void frame_receiver::note_frame(const track& t, bool phase_noise)
{
    const auto frames = static_cast<double>(std::min<std::uint64_t>(++d_seen.frames, 32));
    d_seen.signal_share += (d_last.signal_share - d_seen.signal_share) / frames;
    d_seen.frequency = d_last.frequency;
    d_seen.phase_noise += phase_noise ? 1 : 0;
    d_seen.notched += d_view.notched ? 1 : 0;
    d_seen.blanked += d_view.blanked ? 1 : 0;
    d_seen.clock = d_format.samples_per_symbol / t.clock.period() - 1;
}

} // namespace gr::dwbf
