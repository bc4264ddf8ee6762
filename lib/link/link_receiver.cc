// SPDX-License-Identifier: GPL-3.0-or-later
// The radio link's receiver: from samples to checked frames.
#include "link/link_receiver.h"

#include "framing/hard_bits.h"

namespace gr::dwbf {
namespace {

constexpr std::uint64_t recent_frames = 200;

counters::names joined(counters::names names, const counters::names& more)
{
    names.insert(names.end(), more.begin(), more.end());
    return names;
}

} // namespace

counters::names link_receiver::counted(const counters::names& more)
{
    counters::names names{
        "good_frames", "failed_frames",      "code_bits",      "corrected_bits",
        "sync_words",  "phase_noise_frames", "notched_frames", "blanked_frames"
    };
    for (const auto& flag : frame_flags)
        names.emplace_back(flag.name);
    return joined(names, more);
}

counters::names link_receiver::levels(const counters::names& more)
{
    return joined({ "esn0", "frequency_offset", "clock_offset", "iq_swapped", "strongest_signal",
                    "clipped", "recent_fer", "recent_channel_ber" },
                  more);
}

link_receiver::link_receiver(link_format given,
                             const psk_signal& signal,
                             bool of_packets,
                             batch_decoder& decoder,
                             counters& totals,
                             listener to)
    : format(std::move(given)),
      d_of_packets(of_packets),
      d_decoder(decoder),
      d_totals(totals),
      d_listener(std::move(to)),
      d_receiver(format.for_receiver(signal),
                 { [this](const auto& frame) { return decodes(frame); },
                   [this](const auto& frame) { conclude(frame); } }),
      d_soft(format.code_bits()),
      d_block(format.fields.capacity() + frame_fields::overhead)
{
    for (const auto* level :
         { "esn0", "frequency_offset", "clock_offset", "iq_swapped", "strongest_signal" })
        d_totals.set(level, NAN);
}

void link_receiver::add(const sample* first, std::size_t count, bool has_ended)
{
    // Above the ripple of a receiver's own filter.
    constexpr double notable_contrast = 1.5;
    d_receiver.add(first, count);
    if (has_ended)
        d_receiver.finish();
    const auto& seen = d_receiver.seen();
    d_totals.add("sync_words", seen.sync_words - d_counted.sync_words);
    d_totals.add("phase_noise_frames", seen.phase_noise - d_counted.phase_noise);
    d_totals.add("notched_frames", seen.notched - d_counted.notched);
    d_totals.add("blanked_frames", seen.blanked - d_counted.blanked);
    d_counted = seen;
    d_totals.set("clipped", seen.clipped);
    if (seen.strongest_contrast > notable_contrast)
        d_totals.set("strongest_signal", seen.strongest_frequency);
    if (seen.frames == 0)
        return;
    d_totals.set("esn0", decibels_of(seen.signal_share));
    d_totals.set("frequency_offset", seen.frequency);
    d_totals.set("clock_offset", 1e6 * seen.clock);
    d_totals.set("iq_swapped", d_is_swapped ? 1 : 0);
}

bool link_receiver::decodes(const received_frame& frame)
{
    format.data_of(frame.points, d_data);
    d_knows_order = d_knows_order && frame.in_a_row > 2;
    // Trials cost time, so after the first few frames that fail either way they become rare.
    const bool may_be_swapped =
        format.is_qpsk && !d_knows_order && (frame.in_a_row <= 8 || frame.in_a_row % 16 == 0);
    if (!decodes_as(d_is_swapped) && may_be_swapped && decodes_as(!d_is_swapped))
        d_is_swapped = !d_is_swapped;
    d_knows_order = d_knows_order || d_fields;
    return d_fields.has_value();
}

bool link_receiver::decodes_as(bool is_swapped)
{
    format.soft_values_of(d_data, is_swapped, d_soft.data());
    d_decoder.decode(d_soft.data(), format.codewords, d_result, detail_level::codewords);
    pack_highest_first(d_result.bits.data(), d_block.size(), d_block.data());
    d_fields = format.fields.read(d_block.data(), d_of_packets);
    return d_fields.has_value();
}

void link_receiver::follow(std::string_view rate, double value, std::uint64_t frames)
{
    const double before = d_totals.level(rate);
    d_totals.set(rate,
                 before + (value - before) / static_cast<double>(std::min(frames, recent_frames)));
}

void link_receiver::conclude(const received_frame& frame)
{
    // Otherwise it is what came after a burst's last sync word, or after a false one.
    if (!d_fields && !(frame.is_followed && frame.has_sync))
        return;
    const auto good = d_totals.add("good_frames", d_fields ? 1 : 0);
    follow("recent_fer", d_fields ? 0 : 1, good + d_totals.add("failed_frames", d_fields ? 0 : 1));
    if (d_fields) {
        const auto corrected =
            count_corrected(d_soft.data(), d_result.codewords.data(), d_soft.size());
        d_totals.add("code_bits", d_soft.size());
        d_totals.add("corrected_bits", corrected);
        follow("recent_channel_ber",
               static_cast<double>(corrected) / static_cast<double>(d_soft.size()), good);
        for (const auto& outcome : d_result.outcomes)
            for (const auto& flag : frame_flags)
                if (outcome.*flag.member)
                    d_totals.add(flag.name);
    } else {
        format.soft_values_of(d_data, d_is_swapped, d_soft.data());
    }
    d_listener(frame, d_fields);
}

} // namespace gr::dwbf
