// SPDX-License-Identifier: GPL-3.0-or-later
// A slip of the carrier inverts the rest of a codeblock. In these quasi-cyclic codes that can leave
// another codeword, and without a randomiser so can a lost symbol. The next marker then shows the
// slip, and a codeword that it could have changed counts as failed.
#include "framing/ccsds/codeblock_decoder.h"

#include "code/fail.h"

#include <cmath>
#include <utility>

namespace gr::dwbf {
namespace {

//! In some stretch, so many more bits were corrected than kept. A slip gives at least a quarter of
//! a circulant, which is 32 bits or more, and noise that can be decoded does it once in 10^7
//! frames.
constexpr int notable_run = 12;

} // namespace

counters::names codeblock_decoder::counted()
{
    return counters::of_decoding({ "crc_errors", "transfer_frames", "cut_frames", "dropped_bytes",
                                   "false_markers", "without_marker", "slips", "skipped" });
}

codeblock_decoder::codeblock_decoder(ccsds_format given, counters& counted_in, listener to)
    : format(std::move(given)),
      markers(format.marker_bits, format.qpsk()),
      totals(counted_in),
      decoder(format.the_code, format.algorithm, format.decoder_options),
      d_listener(std::move(to)),
      d_n(format.the_code->n()),
      d_k(format.the_code->k()),
      d_randomised(format.randomiser != ccsds_randomiser::none),
      d_bytes(d_k / 8),
      d_frames(format.frame_marker,
               format.frame_length,
               totals,
               { [this](const std::uint8_t* bytes) {
                    if (format.crc && ccsds_format::check()(bytes, format.frame_length) != 0)
                        totals.add("crc_errors");
                    else
                        give(bytes, format.frame_length);
                },
                 d_listener.warn })
{
    if (decoder.is_inverted())
        fail("the marker tells the sign, so invert is not used");
    for (const auto choice : { ccsds_randomiser::none, ccsds_randomiser::short_sequence,
                               ccsds_randomiser::long_sequence })
        for (const auto bit : format.sequence(choice))
            d_signs[choice].push_back(bit != 0 ? -1 : 1);
}

void codeblock_decoder::count_lost(std::size_t blocks)
{
    for (const auto* total : { "frames", "failed" })
        totals.add(total, blocks * format.codewords);
    if (d_gap)
        d_gap->counted += blocks;
}

// A pause between bursts loses nothing. So a gap counts if the signal had no pauses before it, or
// if whole codeblocks fill it.
void codeblock_decoder::count_missing_before(double place)
{
    bool is_unbroken = false;
    if (d_gap) {
        const double distance = (place - d_gap->from) / static_cast<double>(format.length());
        const auto missing = static_cast<std::size_t>(std::max(std::round(distance) - 1, 0.0));
        const bool fits = std::abs(distance - std::round(distance)) < 0.01;
        is_unbroken = missing == 0 ? fits : d_gap->is_unbroken;
        if ((fits || d_gap->is_unbroken) && missing > d_gap->counted)
            count_lost(missing - d_gap->counted);
    }
    d_gap = { place, is_unbroken };
}

void codeblock_decoder::end_stream(bool ended)
{
    ended ? d_frames.interrupt() : d_frames.discard();
    d_gap.reset();
}

void codeblock_decoder::run_decoder(run& r,
                                    const float* first,
                                    std::size_t blocks,
                                    const orientation& way,
                                    ccsds_randomiser randomiser)
{
    const auto words = blocks * format.codewords;
    const auto size = format.codewords * d_n;
    r.received.resize(words * d_n);
    const float* signs = d_signs[randomiser].data();
    for (std::size_t block = 0; block < blocks; ++block) {
        const float* in = first + block * format.length() + markers.length();
        float* soft = r.received.data() + block * size;
        const auto copy = [&, even = way.signs[0], odd = way.signs[1]](auto* evens, auto* odds) {
            for (std::size_t i = 0; i < size; i += 2) {
                soft[i] = evens[i] * even * signs[i];
                soft[i + 1] = odds[i + 1] * odd * signs[i + 1];
            }
        };
        // The compiler makes a faster loop where it sees that the rails are in order.
        const auto [a, b] = way.shifts;
        a == 0 && b == 0 ? copy(in, in) : copy(in + a, in + b);
    }
    decoder.decode(r.received.data(), words, r, detail_level::codewords);
}

void codeblock_decoder::decode(
    run& r, const float* first, std::size_t blocks, const orientation& way, bool has_marker)
{
    run_decoder(r, first, blocks, way, format.randomiser);
    for (std::size_t word = 0; word < r.outcomes.size(); ++word) {
        const auto* bits = &r.bits[word * d_k];
        const bool is_zero = std::find(bits, bits + d_k, 1) == bits + d_k;
        // Without a randomiser, a bare carrier is the codeword of zeros.
        if (is_zero && !has_marker && !d_randomised)
            r.good(word) = false;
        if (r.good(word) && checks_codewords() && !is_zero &&
            ccsds_format::check().of_bits(bits, d_k) != 0) {
            r.good(word) = false;
            totals.add("crc_errors");
        }
    }
}

std::size_t codeblock_decoder::good_extent(const run& r, std::size_t block) const
{
    auto words = format.codewords;
    while (words > 0 && !r.good(block * format.codewords + words - 1))
        --words;
    return words;
}

std::optional<bool> codeblock_decoder::tells_of_slip(const float* values,
                                                     std::size_t size,
                                                     std::size_t place,
                                                     const orientation& way)
{
    if (checks_codewords())
        return false;
    if (place + markers.length() + way.overhang() > size)
        return std::nullopt;
    if (markers.is_inverted_at(values + place, way))
        return true;
    if (d_randomised || markers.is_at(values + place, way))
        return false;
    const auto last = place + marker_search::slack;
    if (last + markers.reach() > size)
        return std::nullopt;
    return markers.find(values, place - std::min(place, marker_search::slack), last).has_value();
}

bool codeblock_decoder::is_suspect(const run& r, std::size_t word) const
{
    if (!r.good(word) || !format.slips_show())
        return r.good(word);
    int excess = 0;
    for (auto i = word * d_n; i < (word + 1) * d_n && excess < notable_run; ++i) {
        const float agreement = r.codewords[i] != 0 ? r.received[i] : -r.received[i];
        excess = std::max(excess + (agreement < 0 ? 1 : 0) - (agreement > 0 ? 1 : 0), 0);
    }
    return excess == notable_run;
}

bool codeblock_decoder::may_hide_slip(const run& r, std::size_t block) const
{
    for (std::size_t i = 0; i < format.codewords; ++i)
        if (is_suspect(r, block * format.codewords + i))
            return true;
    return false;
}

void codeblock_decoder::reject_slipped(run& r, std::size_t block) const
{
    for (auto word = block * format.codewords; word < (block + 1) * format.codewords; ++word)
        if (is_suspect(r, word))
            r.good(word) = false;
}

void codeblock_decoder::deliver(
    const run& r, std::size_t block, double place, std::uint64_t offset, bool continues)
{
    if (good_extent(r, block) > 0)
        count_missing_before(place);
    else if (d_gap)
        ++d_gap->counted;
    if (!continues)
        d_frames.interrupt();
    d_offset = offset;
    totals.add(&r.outcomes[block * format.codewords], format.codewords);
    for (auto word = block * format.codewords; word < (block + 1) * format.codewords; ++word) {
        if (!r.good(word)) {
            d_frames.interrupt();
            continue;
        }
        pack_highest_first(&r.bits[word * d_k], d_bytes.size(), d_bytes.data());
        // Zeros fill up a sender's last codeblock. With a CRC, they cannot be a frame.
        if (checks_codewords() &&
            std::all_of(d_bytes.begin(), d_bytes.end(), [](auto b) { return b == 0; }))
            continue;
        // Where no frame is ever found, they would pile up.
        if (d_outcomes.size() * d_bytes.size() > 4 * (format.frame_length + d_bytes.size()))
            d_outcomes.clear();
        d_outcomes.push_back(r.outcomes[word]);
        d_corrected_bits += count_corrected(&r.received[word * d_n], &r.codewords[word * d_n], d_n);
        if (format.frame_length > 0)
            d_frames.add(d_bytes.data(), d_bytes.size());
        else
            give(d_bytes.data(), d_bytes.size());
    }
}

void codeblock_decoder::give(const std::uint8_t* bytes, std::size_t size)
{
    totals.add("transfer_frames");
    d_listener.deliver({ bytes, size, d_offset, d_outcomes, std::exchange(d_corrected_bits, 0) });
    d_outcomes.clear();
}

std::string codeblock_decoder::cure_for(const float* first, const orientation& way)
{
    run trial;
    for (const auto& [choice, signs] : d_signs) {
        if (choice == format.randomiser && !checks_codewords())
            continue;
        run_decoder(trial, first, 1, way, choice);
        if (trial.good(0))
            return choice != format.randomiser
                       ? join("they decode with ", ccsds_format::setting_for(choice))
                       : "they decode, but their CRC is wrong; try crc=False (no --crc)";
    }
    return "";
}

} // namespace gr::dwbf
