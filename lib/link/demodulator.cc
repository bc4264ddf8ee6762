// SPDX-License-Identifier: GPL-3.0-or-later
// From the samples of a frame whose start is known to its symbols.
#include "link/demodulator.h"

#include "engine/frame_powers.h"
#include "link/phase_tracker.h"

namespace gr::dwbf {
namespace {

//! A longer frame is taken in spans, so that the filter follows the carrier.
constexpr std::size_t longest_span = 8500;
//! Offset QPSK's timing needs its carrier, which is found with a timing that is only predicted.
constexpr std::size_t longest_offset_span = 1200;
//! A span is tracked together with so many symbols of its neighbours.
constexpr std::size_t span_overlap = 768;
//! The place where a sync word is due needs less proof than any place at all.
constexpr double proof_when_due = 8;
//! In quarters of a cycle over the sync word, by how much its frequency may be off when it is due.
constexpr std::size_t reach_when_due = 4;
constexpr double greatest_trusted_snr = 10;

//! Brings the bits of offset QPSK's Q to the real axis.
void turn_q_onto_i(samples& points)
{
    for (std::size_t i = 1; i < points.size(); i += 2)
        points[i] = { points[i].imag(), -points[i].real() };
}

//! S / (S + N), by the M2M4 estimator for a constant modulus in complex noise.
double share_of(const moments& m)
{
    return m.power > 0 ? signal_share(m.fourth / m.power / m.power, 1, 2) : 0;
}

float unit_gain(double power) { return static_cast<float>(1 / std::sqrt(power + 1e-36)); }

} // namespace

demodulator::demodulator(const psk_format& format)
    : d_format(format),
      d_per_symbol(format.points_per_symbol()),
      d_filter(format.signal.samples_per_symbol, format.signal.rolloff),
      d_tracker(format)
{
    for (const auto& word : format.words) {
        d_words.push_back(word.points);
        if (format.is_offset)
            turn_q_onto_i(d_words.back());
    }
}

//! Gives the filter the samples that symbols at these times need, and returns the first one's
//! place.
double demodulator::load(const sample_view& view, double from, double to, double frequency)
{
    const auto within = [&](double place) {
        return static_cast<std::size_t>(
            std::clamp(place, static_cast<double>(view.first), static_cast<double>(view.end)));
    };
    const auto first = within(from - margin());
    d_filter.load(view.values + (first - view.first), within(to + margin()) - first, view.dc,
                  frequency / d_format.signal.samples_per_symbol);
    return static_cast<double>(first);
}

//! The best of 2 reach + 1 frequencies, a quarter of a cycle over these symbols apart.
sync_match demodulator::match(const sample* points,
                              const samples& word,
                              std::size_t symbols,
                              std::size_t reach)
{
    const auto size = symbols * d_per_symbol;
    const auto count = static_cast<double>(symbols);
    const float gain = unit_gain(moments_of(points, size).power) /
                       static_cast<float>(std::sqrt(count * static_cast<double>(size)));
    d_products.resize(size);
    for (std::size_t i = 0; i < size; ++i)
        d_products[i] = times(points[i] * gain, std::conj(word[i]));
    const double step = 0.25 / static_cast<double>(size);
    const auto sums =
        spectrum_of(d_products, -step * static_cast<double>(reach), step, 2 * reach + 1);
    const auto best = std::max_element(sums.begin(), sums.end(),
                                       [](auto a, auto b) { return power_of(a) < power_of(b); });
    const double share = std::min<double>(power_of(*best), 0.999);
    return { share, 0,
             (static_cast<double>(best - sums.begin()) - static_cast<double>(reach)) / (4 * count),
             -(count - 1) * std::log1p(-share) };
}

sync_match
demodulator::verify(const sample_view& view, std::size_t word, double time, double frequency)
{
    const auto& points = d_format.words[word].points;
    const auto symbols = points.size() / d_per_symbol;
    const double period = d_format.signal.samples_per_symbol;
    const double origin = load(view, time, time + static_cast<double>(symbols) * period, frequency);
    d_points.resize(points.size());
    sync_match best;
    for (const double late : { -0.3, -0.15, 0.0, 0.15, 0.3 }) {
        const double start = time + late * period;
        d_filter.at(start - origin, period / static_cast<double>(d_per_symbol), d_points.data(),
                    d_points.size());
        if (const auto found = match(d_points.data(), points, symbols, 2); found.share > best.share)
            best = { found.share, start, frequency + found.frequency, found.proof };
    }
    return best;
}

// After lost samples, data that passed for the sync word would hide the true one behind it. So a
// strong signal's word must match better.
bool demodulator::is_sync_at(const sample* points,
                             std::size_t symbols,
                             std::size_t word,
                             double share)
{
    const auto found =
        match(points, d_words[word], std::min(symbols, d_format.sync_length), reach_when_due);
    return found.proof > proof_when_due && found.share > share / 4;
}

void demodulator::take(const sample_view& view, track& t, std::size_t shortening, psk_frame& frame)
{
    const auto longest = d_format.is_offset ? longest_offset_span : longest_span;
    const auto spans = (d_format.symbols + longest - 1) / longest;
    frame.points.clear();
    frame.may_be_turned = frame.has_phase_noise = false;
    frame.power = frame.signal_share = 0;
    for (std::size_t i = 0; i < spans; ++i)
        take_span(view, t, d_format.symbols * i / spans, d_format.symbols * (i + 1) / spans,
                  shortening, frame);
    frame.power /= static_cast<double>(spans);
    frame.signal_share /= static_cast<double>(spans);
    const auto* closing = &frame.points[d_format.symbols * d_per_symbol];
    t.opening.assign(closing, closing + d_format.beyond * d_per_symbol);
    frame.is_followed =
        is_sync_at(closing, d_format.beyond, t.word, std::max(frame.signal_share, t.signal_share));
}

//! Fills the span's points. The clock takes `symbols` of them, and only looks at the others.
void demodulator::sample_span(symbol_clock& clock,
                              std::size_t before,
                              std::size_t symbols,
                              const sample* turns)
{
    auto& points = d_span.points;
    clock.peek(d_filter, points.data(), before * d_per_symbol, d_per_symbol,
               -static_cast<double>(before));
    clock.take(d_filter, points.data() + before * d_per_symbol, symbols, turns);
    const auto done = (before + symbols) * d_per_symbol;
    clock.peek(d_filter, points.data() + done, points.size() - done, d_per_symbol);
    if (d_format.is_offset)
        turn_q_onto_i(points);
}

//! \param first the span's first symbol in the frame
void demodulator::note_known(std::size_t word, std::size_t first, bool has_sync)
{
    auto& known = d_span.known;
    known.assign(d_span.points.size(), 0);
    d_span.closing = std::min((d_format.symbols - first) * d_per_symbol, known.size());
    if (!d_format.pilots.empty())
        std::copy_n(&d_format.pilots[first], d_span.closing, known.begin());
    const auto& sync = d_words[word];
    const float size = d_format.is_offset ? static_cast<float>(M_SQRT1_2) : 1;
    for (std::size_t i = 0; i < sync.size(); ++i) {
        if (first == 0 && has_sync)
            known[i] = sync[i] * size;
        if (d_span.closing + i < known.size())
            known[d_span.closing + i] = sync[i] * size;
    }
}

//! Where no known symbol says how the points lie, they must lie as they did when last seen.
void demodulator::turn_like(const sample* earlier, std::size_t count)
{
    sample sum;
    for (std::size_t i = 0; i < count; ++i)
        sum += times(earlier[i], std::conj(d_points[i]));
    const auto ways = static_cast<double>(d_tracker.ambiguity());
    const auto turn = turn_by(std::round(std::arg(sum) / (2 * pi) * ways) / ways);
    for (auto* points : { &d_points, &d_tracker.turns })
        mix(points->data(), points->data(), points->size(), 0, turn, 0);
}

void demodulator::take_span(const sample_view& view,
                            track& t,
                            std::size_t first,
                            std::size_t end,
                            std::size_t shortening,
                            psk_frame& frame)
{
    const auto before = std::min(first, span_overlap);
    const auto after =
        end == d_format.symbols ? d_format.beyond : std::min(span_overlap, d_format.symbols - end);
    const auto symbols = end - first;
    const auto size = (before + symbols + after) * d_per_symbol;
    const auto ahead = static_cast<double>(symbols + after) + t.clock.uncertainty(symbols);
    d_span.removed = t.carrier.after(static_cast<double>(symbols) / 2).frequency;
    const double origin =
        load(view, t.clock.time() - static_cast<double>(before) * t.clock.period(),
             t.clock.time() + ahead * t.clock.period(), d_span.removed);
    t.clock.shift(-origin);
    auto& points = d_span.points;
    points.resize(size);
    sample_span(t.clock, before, d_format.is_offset ? 0 : symbols, nullptr);

    const double power = moments_of(points.data(), size).power;
    const double measured = share_of(
        moments_of(&points[before * d_per_symbol], symbols * d_per_symbol, 0, unit_gain(power)));
    const double share = std::max(measured, d_format.least_snr / (1 + d_format.least_snr));
    const double snr = std::min(share / (1 - share + 1e-9), greatest_trusted_snr);
    const float gain = unit_gain(share * power);
    mix(points.data(), points.data(), size, 0, gain, 0);
    d_span.snr = static_cast<float>(snr);
    if (first == 0)
        frame.has_sync = is_sync_at(points.data(), d_format.sync_length, t.word,
                                    std::max(measured, t.signal_share)) ||
                         t.opening.empty();
    note_known(t.word, first - before, frame.has_sync);
    t.carrier = d_tracker.follow(d_span, t.carrier.after(-static_cast<double>(before)),
                                 d_tracker.window_for(snr) / shortening, before + symbols);
    auto& turns = d_tracker.turns;
    if (d_format.is_offset) {
        d_points.resize(symbols);
        for (std::size_t i = 0; i < symbols; ++i)
            d_points[i] = turns[2 * (before + i)];
        sample_span(t.clock, before, symbols, d_points.data());
        mix(points.data(), points.data(), size, 0, gain, 0);
    }
    t.clock.shift(origin);

    d_points.resize(size);
    multiply(points.data(), turns.data(), d_points.data(), size);
    if (d_format.pilots.empty() && first > 0)
        turn_like(&frame.points[(first - before) * d_per_symbol], before * d_per_symbol);
    else if (d_format.pilots.empty() && !frame.has_sync)
        turn_like(t.opening.data(), t.opening.size());
    if (!d_format.is_offset)
        frame.has_phase_noise |= follow_phase_noise(d_span, d_format.is_qpsk, turns[0], d_points);
    const auto kept = end == d_format.symbols ? size : (before + symbols) * d_per_symbol;
    frame.points.insert(frame.points.end(), d_points.data() + before * d_per_symbol,
                        d_points.data() + kept);
    frame.may_be_turned |= d_tracker.steps() > (end == d_format.symbols ? 1 : 0);
    frame.power += power;
    if (!d_format.is_offset) {
        frame.signal_share += measured;
        return;
    }
    for (std::size_t i = 0; i < symbols; ++i)
        d_points[i] = { d_points[2 * (before + i)].real(), d_points[2 * (before + i) + 1].real() };
    frame.signal_share += share_of(moments_of(d_points.data(), symbols));
}

} // namespace gr::dwbf
