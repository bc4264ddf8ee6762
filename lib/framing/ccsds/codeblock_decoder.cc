// SPDX-License-Identifier: GPL-3.0-or-later
// A slip of the carrier inverts the rest of a codeblock. In these quasi-cyclic codes that can leave
// another codeword, and without a randomiser so can a lost symbol. The next marker then shows the
// slip, and a codeword that it could have changed counts as failed.
#include "framing/ccsds/codeblock_decoder.h"

#include "code/fail.h"

#include <utility>

namespace gr::dwbf {
namespace {

//! In some stretch, so many more bits were corrected than kept. A slip gives at least a quarter of
//! a circulant, which is 32 bits or more, and noise that can be decoded does it once in 10^7
//! frames.
constexpr int notable_run = 12;

} // namespace

codeblock_decoder::codeblock_decoder(marked_format given, listener to)
    : format(std::move(given)),
      markers(format.marker, format.qpsk),
      d_listener(std::move(to)),
      d_n(required(format.decoder, "a decoder")->get_code()->n()),
      d_k(format.decoder->get_code()->k()),
      d_bytes(d_k / 8),
      d_frames(format.frame_length,
               { [this](const std::uint8_t* bytes) {
                    if (format.check && (*format.check)(bytes, format.frame_length) != 0)
                        ++count.crc_errors;
                    else
                        give(bytes, format.frame_length);
                },
                 d_listener.warn })
{
    if (d_n % 2 != 0)
        fail("a codeword must be whole symbols, not ", d_n, " bits");
    for (const auto& [name, bits] : format.randomisers) {
        if (bits.size() != format.codewords * d_n)
            fail("a randomiser must be as long as a codeblock");
        auto& signs = d_signs.emplace_back();
        for (const auto bit : bits)
            signs.push_back(bit != 0 ? -1 : 1);
    }
    d_randomised = std::count(d_signs.at(0).begin(), d_signs[0].end(), -1) > 0;
}

void codeblock_decoder::run_decoder(
    run& r, const float* first, std::size_t blocks, const orientation& way, std::size_t randomiser)
{
    const auto words = blocks * format.codewords;
    const auto size = format.codewords * d_n;
    r.soft.resize(words * d_n);
    r.codewords.resize(words * d_n);
    r.bits.resize(words * d_k);
    r.good.resize(words);
    r.iterations.resize(words);
    r.reweighed.resize(words);
    const float* signs = d_signs[randomiser].data();
    for (std::size_t block = 0; block < blocks; ++block) {
        const float* in = first + block * format.length() + markers.length();
        float* soft = r.soft.data() + block * size;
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
    batch work{ r.soft.data(),       words,        r.bits.data(), r.codewords.data(),
                r.iterations.data(), r.good.data() };
    work.reweighed = r.reweighed.data();
    format.decoder->decode(work);
}

void codeblock_decoder::decode(
    run& r, const float* first, std::size_t blocks, const orientation& way, bool has_marker)
{
    run_decoder(r, first, blocks, way, 0);
    for (std::size_t word = 0; word < r.good.size(); ++word) {
        const auto* bits = &r.bits[word * d_k];
        count.iterations += r.iterations[word];
        // Without a randomiser, a bare carrier is the codeword of zeros.
        if (!has_marker && !d_randomised && std::find(bits, bits + d_k, 1) == bits + d_k)
            r.good[word] = 0;
        if (r.good[word] != 0 && fails_crc(bits)) {
            r.good[word] = 0;
            ++count.crc_errors;
        }
    }
}

std::size_t codeblock_decoder::good_extent(const run& r, std::size_t block) const
{
    auto words = format.codewords;
    while (words > 0 && r.good[block * format.codewords + words - 1] == 0)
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
    if (r.good[word] == 0 || !format.slips_show)
        return r.good[word] != 0;
    int excess = 0;
    for (auto i = word * d_n; i < (word + 1) * d_n && excess < notable_run; ++i) {
        const float agreement = r.codewords[i] != 0 ? r.soft[i] : -r.soft[i];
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
            r.good[word] = 0;
}

void codeblock_decoder::deliver(const run& r,
                                std::size_t block,
                                std::uint64_t offset,
                                bool continues)
{
    if (!continues)
        d_frames.interrupt();
    d_next.offset = offset;
    for (auto word = block * format.codewords; word < (block + 1) * format.codewords; ++word) {
        if (r.good[word] == 0) {
            ++count.failed;
            d_frames.interrupt();
            continue;
        }
        ++count.good;
        count.reweighed += r.reweighed[word];
        d_next.iterations += r.iterations[word];
        d_next.corrected_bits +=
            count_corrected(&r.soft[word * d_n], &r.codewords[word * d_n], d_n);
        pack_highest_first(&r.bits[word * d_k], d_bytes.size(), d_bytes.data());
        if (format.frame_length > 0)
            d_frames.add(d_bytes.data(), d_bytes.size());
        else
            give(d_bytes.data(), d_bytes.size());
    }
}

void codeblock_decoder::give(const std::uint8_t* bytes, std::size_t size)
{
    ++count.transfer_frames;
    d_listener.deliver({ bytes, size, d_next.offset, std::exchange(d_next.iterations, 0),
                         std::exchange(d_next.corrected_bits, 0) });
}

std::string codeblock_decoder::cure_for(const float* first, const orientation& way)
{
    run trial;
    for (std::size_t i = checks_codewords() ? 0 : 1; i < d_signs.size(); ++i) {
        run_decoder(trial, first, 1, way, i);
        if (trial.good[0] != 0)
            return i > 0 ? "they decode with " + format.randomisers[i].first
                         : "they decode, but their CRC is wrong; try crc=False (no --crc)";
    }
    return "";
}

} // namespace gr::dwbf
