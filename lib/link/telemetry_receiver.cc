// SPDX-License-Identifier: GPL-3.0-or-later
// The CCSDS receiver: from samples to frames.
#include "link/telemetry_receiver.h"

#include "code/fail.h"

#include <utility>

namespace gr::dwbf {
namespace {

//! More are first averaged in groups, which at this many costs nothing of the signal.
constexpr double most_samples_per_symbol = 128;

std::size_t bits_per_symbol(const ccsds_format& format) { return format.qpsk() ? 2 : 1; }

std::size_t averaged_for(const telemetry_signal& signal)
{
    const double rate = signal.samples_per_symbol;
    if (!(rate >= 2 && rate <= 1e6))
        fail("samples_per_symbol must be from 2 to 1e6, not ", rate);
    if (!(std::abs(signal.centre) <= rate / 2))
        fail("centre must lie within the samples' band, from ", -rate / 2, " to ", rate / 2,
             ", not ", signal.centre);
    return static_cast<std::size_t>(std::ceil(rate / most_samples_per_symbol));
}

link_format
link_format_for(const ccsds_format& format, const telemetry_signal& signal, std::size_t averaged)
{
    const auto bits = static_cast<std::uint32_t>(bits_per_symbol(format));
    if (format.marker_bits.size() < 32)
        fail("the receiver needs a marker of 32 bits or more, not ", format.marker_bits.size());
    return { std::vector<float>(format.length() / bits),
             static_cast<std::uint32_t>(format.marker_bits.size() / bits),
             bits,
             {},
             signal.samples_per_symbol / static_cast<double>(averaged),
             signal.rolloff,
             averaged > 1 ? 0 : signal.centre };
}

// Sync word i has Q inverted if i is odd, as in a mirrored spectrum. From 2 on, the marker's second
// bit is the one on I, since a QPSK modulator pairs the bits without regard to frames.
std::vector<sync_word> sync_words_for(const ccsds_format& format, bool offset)
{
    const auto bit = [&](std::size_t i) {
        return i < format.marker_bits.size() ? 2.0F * static_cast<float>(format.marker_bits[i]) - 1
                                             : 0;
    };
    std::vector<sync_word> words(!format.qpsk() ? 1 : offset ? 2 : 4, { {}, offset ? 2U : 1U });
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

} // namespace

telemetry_receiver::telemetry_receiver(ccsds_format format,
                                       const telemetry_signal& signal,
                                       counters& totals,
                                       const codeblock_decoder::listener& to)
    : blocks(std::move(format), totals, to),
      d_symptoms(blocks, to.warn),
      d_signal(signal),
      d_averaged(averaged_for(signal)),
      d_receiver(link_format_for(blocks.format, signal, d_averaged),
                 sync_words_for(blocks.format, signal.offset),
                 (blocks.markers.reach() + marker_search::slack) / bits_per_symbol(blocks.format))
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
        d_means.clear();
        with_oscillator(std::fmod(turn * static_cast<double>(s.samples), 1), turn, count,
                        [&](std::size_t i, sample carrier) {
                            s.sum += times(first[i], carrier) / static_cast<float>(d_averaged);
                            if ((s.samples + i + 1) % d_averaged == 0)
                                d_means.push_back(std::exchange(s.sum, 0));
                        });
        d_receiver.add(d_means.data(), d_means.size());
    } else {
        d_receiver.add(first, count);
    }
    s.samples += count;
    take_frames();
    d_symptoms.note_search(
        static_cast<std::uint64_t>(static_cast<double>(s.samples * bits_per_symbol(blocks.format)) /
                                   d_signal.samples_per_symbol));
}

void telemetry_receiver::finish()
{
    d_receiver.finish();
    take_frames();
    blocks.count_lost(d_stream.next_has_begun ? 1 : 0);
    blocks.end_stream(true);
    restart();
}

void telemetry_receiver::take_frames()
{
    while (const auto* points = d_receiver.next_frame())
        take_frame(*points);
}

void telemetry_receiver::take_frame(const samples& points)
{
    const auto& facts = d_receiver.last_frame();
    const auto late = facts.word / 2;
    d_values.assign(late, 0);
    for (const auto point : points) {
        d_values.push_back(point.real());
        if (blocks.format.qpsk() && !d_signal.offset)
            d_values.push_back(point.imag());
    }
    orientation way;
    way.signs[1 - late] = facts.word % 2 == 0 ? 1 : -1;

    const auto length = blocks.format.length();
    const double time = std::max(facts.time, 0.0) * static_cast<double>(d_averaged);
    const double place =
        time / d_signal.samples_per_symbol * static_cast<double>(bits_per_symbol(blocks.format));
    // A search goes back to the last marker that was seen, and so may meet a codeblock again.
    const double gap = place - d_stream.end.value_or(-INFINITY);
    if (gap < -static_cast<double>(blocks.format.the_code->n()) / 2)
        return;
    const bool in_step = std::abs(gap) < static_cast<double>(length) / 100;
    if (d_receiver.frames_in_a_row() == 1)
        d_symptoms.note_marker(std::llround(place));

    blocks.decode(d_run, d_values.data(), 1, way, facts.has_sync);
    if (blocks.tells_of_slip(d_values.data(), d_values.size(), length, way).value_or(false))
        blocks.reject_slipped(d_run, 0);
    const auto words = blocks.good_extent(d_run, 0);
    if (words == 0 && !facts.followed && !(facts.has_sync && in_step)) {
        blocks.totals.add("false_markers", facts.has_sync ? 1 : 0);
        return;
    }
    words > 0 ? d_symptoms.note_success() : d_symptoms.note_failure(d_values.data(), way);
    blocks.totals.add("without_marker", words > 0 && !facts.has_sync ? 1 : 0);
    d_stream.next_has_begun = facts.followed;
    blocks.deliver(d_run, 0, place, std::llround(time), in_step);
    if (words == blocks.format.codewords || facts.followed)
        d_stream.end = place + static_cast<double>(length);
}

} // namespace gr::dwbf
