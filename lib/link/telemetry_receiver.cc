// SPDX-License-Identifier: GPL-3.0-or-later
// The CCSDS receiver: from samples to frames.
#include "link/telemetry_receiver.h"

#include "code/fail.h"

#include <numeric>
#include <utility>

namespace gr::dwbf {
namespace {

//! More are first averaged in groups, which at this many costs nothing of the signal.
constexpr double most_samples_per_symbol = 128;
constexpr double widest_search = 128;

std::size_t bits_per_symbol(const ccsds_format& format) { return format.qpsk() ? 2 : 1; }

std::size_t averaged_for(const psk_signal& signal)
{
    const double rate = signal.samples_per_symbol;
    if (!(rate >= 2 && rate <= 1e6))
        fail("samples_per_symbol must be from 2 to 1e6, not ", rate);
    if (!(std::abs(signal.centre) <= rate / 2))
        fail("centre must lie within the samples' band, from ", -rate / 2, " to ", rate / 2,
             ", not ", signal.centre);
    if (!(signal.search > 0 && signal.search <= widest_search))
        fail("search must be above 0 and at most ", widest_search, " symbol rates, not ",
             signal.search);
    return static_cast<std::size_t>(
        std::ceil(rate / std::max(most_samples_per_symbol, 8 * signal.search)));
}

// Sync word i has Q inverted if i is odd, as in a mirrored spectrum. From 2 on, the marker's second
// bit is the one on I, since a QPSK modulator pairs the bits without regard to frames.
std::vector<sync_word> sync_words_for(const ccsds_format& format, bool offset)
{
    const auto bit = [&](std::size_t i) {
        return i < format.marker_bits.size() ? 2.0F * static_cast<float>(format.marker_bits[i]) - 1
                                             : 0;
    };
    std::vector<sync_word> words(!format.qpsk() ? 1 : offset ? 2 : 4);
    for (std::size_t i = 0; i < words.size(); ++i) {
        auto& points = words[i].points;
        for (auto first = i / 2; first < format.marker_bits.size();
             first += bits_per_symbol(format)) {
            const sample q(0, i % 2 == 0 ? bit(first + 1) : -bit(first + 1));
            if (offset)
                points.insert(points.end(), { bit(first), q });
            else
                points.push_back(format.qpsk() ? (bit(first) + q) * static_cast<float>(M_SQRT1_2)
                                               : bit(first));
        }
    }
    return words;
}

psk_format psk_format_for(const ccsds_format& format,
                          psk_signal signal,
                          std::size_t averaged,
                          std::size_t beyond)
{
    const auto bits = bits_per_symbol(format);
    if (format.marker_bits.size() < 32)
        fail("the receiver needs a marker of 32 bits or more, not ", format.marker_bits.size());
    signal.samples_per_symbol /= static_cast<double>(averaged);
    signal.centre = averaged > 1 ? 0 : signal.centre;
    signal.search = std::min(signal.search, (signal.samples_per_symbol - 1) / 2);
    const bool is_offset = format.modulation == ccsds_modulation::oqpsk;
    const auto& c = *format.the_code;
    return { signal,
             format.length() / bits,
             format.marker_bits.size() / bits,
             beyond / bits,
             sync_words_for(format, is_offset),
             {},
             format.qpsk(),
             is_offset,
             least_snr_for(static_cast<double>(bits * c.k()) / c.n()) };
}

} // namespace

telemetry_receiver::telemetry_receiver(ccsds_format format,
                                       const psk_signal& signal,
                                       counters& totals,
                                       const codeblock_decoder::listener& to)
    : blocks(std::move(format), totals, to),
      d_symptoms(blocks, to.warn),
      d_signal(signal),
      d_averaged(averaged_for(signal)),
      d_receiver(
          psk_format_for(
              blocks.format, signal, d_averaged, blocks.markers.reach() + marker_search::slack),
          { [this](const auto& frame) { return decodes(frame); },
            [this](const auto& frame) { conclude(frame); } })
{
}

void telemetry_receiver::restart()
{
    d_receiver.restart();
    blocks.end_stream(false);
    d_symptoms.restart();
    d_stream = {};
}

void telemetry_receiver::add(const sample* first, std::size_t count)
{
    auto& s = d_stream;
    if (d_averaged > 1) {
        const double turn = -d_signal.centre / d_signal.samples_per_symbol;
        d_means.resize(count);
        mix(first, d_means.data(), count, 0,
            turn_by(turn * static_cast<double>(s.samples)) / static_cast<float>(d_averaged), turn);
        std::size_t means = 0;
        for (std::size_t i = 0; i < count;) {
            const auto size = std::min(d_averaged - (s.samples + i) % d_averaged, count - i);
            s.sum = std::accumulate(&d_means[i], &d_means[i] + size, s.sum);
            i += size;
            if ((s.samples + i) % d_averaged == 0)
                d_means[means++] = std::exchange(s.sum, 0);
        }
        d_receiver.add(d_means.data(), means);
    } else {
        d_receiver.add(first, count);
    }
    s.samples += count;
    d_symptoms.note_search(
        static_cast<std::uint64_t>(static_cast<double>(s.samples * bits_per_symbol(blocks.format)) /
                                   d_signal.samples_per_symbol));
}

void telemetry_receiver::finish()
{
    d_receiver.finish();
    blocks.count_lost(d_stream.next_has_begun ? 1 : 0);
    blocks.end_stream(true);
    restart();
}

bool telemetry_receiver::decodes(const received_frame& frame)
{
    auto& [values, way, run, good_words] = d_latest;
    const auto late = frame.word / 2;
    const auto* parts = reinterpret_cast<const float*>(frame.points.data());
    const std::size_t step = d_receiver.format.is_qpsk && !d_receiver.format.is_offset ? 1 : 2;
    values.assign(late + 2 * frame.points.size() / step, 0);
    for (auto i = late; i < values.size(); ++i)
        values[i] = parts[(i - late) * step];
    way = {};
    way.signs[1 - late] = frame.word % 2 == 0 ? 1 : -1;

    blocks.decode(run, values.data(), 1, way, frame.has_sync);
    if (blocks.tells_of_slip(values.data(), values.size(), blocks.format.length(), way)
            .value_or(false) ||
        (frame.may_be_turned && blocks.format.slips_show()))
        blocks.reject_slipped(run, 0);
    good_words =
        std::count_if(run.outcomes.begin(), run.outcomes.end(), [](auto o) { return o.converged; });
    if (!std::exchange(d_has_best, true) || good_words > d_best.good_words)
        std::swap(d_latest, d_best);
    return d_best.good_words == blocks.format.codewords;
}

void telemetry_receiver::conclude(const received_frame& frame)
{
    d_frame = &frame;
    d_has_best = false;
    const auto length = static_cast<double>(blocks.format.length());
    const double time = std::max(frame.time, 0.0) * static_cast<double>(d_averaged);
    const double place =
        time / d_signal.samples_per_symbol * static_cast<double>(bits_per_symbol(blocks.format));
    // A search goes back to the last marker that was seen, and so may meet a codeblock again.
    const double gap = place - d_stream.end.value_or(-INFINITY);
    if (gap < -static_cast<double>(blocks.format.the_code->n()) / 2)
        return;
    const bool in_step = std::abs(gap) < length / 100;
    const bool is_good = d_best.good_words > 0;
    if (frame.in_a_row == 1 && (frame.is_sure || is_good))
        d_symptoms.note_marker(std::llround(place));
    if (!is_good && !(frame.is_followed && frame.has_sync) && !(frame.has_sync && in_step)) {
        blocks.totals.add("false_markers", frame.has_sync && frame.is_sure ? 1 : 0);
        return;
    }
    is_good ? d_symptoms.note_success() : d_symptoms.note_failure(d_best.values.data(), d_best.way);
    blocks.totals.add("without_marker", is_good && !frame.has_sync ? 1 : 0);
    d_stream.next_has_begun = frame.is_followed;
    blocks.deliver(d_best.run, 0, place, std::llround(time), in_step);
    if (blocks.good_extent(d_best.run, 0) == blocks.format.codewords || frame.is_followed)
        d_stream.end = place + length;
}

} // namespace gr::dwbf
