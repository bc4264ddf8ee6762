// SPDX-License-Identifier: GPL-3.0-or-later
// The radio link's frame on the air.
#include "link/link_format.h"

#include "code/fail.h"
#include "framing/hard_bits.h"
#include "framing/scrambler.h"
#include "link/sync_search.h"

namespace gr::dwbf {
namespace {

constexpr std::size_t least_payload = 16;
// The attached sync markers of CCSDS 131.0-B.
constexpr std::uint64_t short_marker = 0x1ACFFC1D;
constexpr std::uint64_t long_marker = 0x034776C7272895B0;
constexpr std::size_t pilot_spacing = 16;
//! When a transmission ends, the two pulse filters still hold this many symbols, which never come.
constexpr std::size_t unsure_symbols = 14;
//! A burst opens with known symbols of this Es/N0 in all, where its code only just decodes.
constexpr double opening_snr = 50;
constexpr std::size_t longest_opening = 1024;

//! x^15 + x^14 + 1, as +1 and -1.
std::vector<float> scrambler_levels(std::size_t count)
{
    const auto bits =
        scrambling_sequence({ 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1 }, { 14, 15 }, count);
    std::vector<float> levels(count);
    std::transform(bits.begin(), bits.end(), levels.begin(),
                   [](auto bit) { return bit != 0 ? 1 : -1; });
    return levels;
}

double least_snr_of(const code& c, bool is_qpsk)
{
    return least_snr_for((is_qpsk ? 2.0 : 1.0) * c.k() / c.n());
}

} // namespace

link_format::link_format(code::sptr c, bool qpsk)
    : the_code(required(std::move(c), "a code")),
      is_qpsk(qpsk),
      codewords((8 * (frame_fields::overhead + least_payload) + the_code->k() - 1) / the_code->k()),
      fields(codewords * the_code->k() / 8 - frame_fields::overhead)
{
    // QPSK at a low rate works where its own symbols say too little about the phase.
    const bool is_strong = is_qpsk && 3 * the_code->k() >= 2 * the_code->n();
    d_sync_length = is_strong ? 32 : 64;
    const std::size_t bits = is_qpsk ? 2 : 1;
    for (std::size_t i = 0; i * bits < code_bits(); ++i)
        d_data.push_back(d_sync_length + i + (is_qpsk && !is_strong ? i / (pilot_spacing - 1) : 0));

    const auto levels = scrambler_levels(code_bits() + d_data.back() + 1);
    d_signs.resize(code_bits());
    std::transform(levels.data(), levels.data() + code_bits(), d_signs.begin(), std::negate());
    d_known.assign(levels.data() + code_bits(), levels.data() + levels.size());
    for (std::size_t i = 0; i < d_sync_length; ++i)
        d_known[i] =
            ((is_strong ? short_marker : long_marker) >> (d_sync_length - 1 - i) & 1) != 0 ? 1 : -1;
    for (const auto place : d_data)
        d_known[place] = 0;

    auto length = d_sync_length;
    while (!is_strong && length < longest_opening &&
           static_cast<double>(length) * least_snr_of(*the_code, is_qpsk) < opening_snr)
        length *= 2;
    // The scrambler's first values are too regular for a preamble.
    const auto later = scrambler_levels(2 * longest_opening);
    d_opening.assign(later.data() + later.size() - (length - d_sync_length),
                     later.data() + later.size());
    d_opening.insert(d_opening.end(), d_known.data(), d_known.data() + d_sync_length);
}

psk_format link_format::for_receiver(const psk_signal& signal) const
{
    const auto lead = d_opening.size() - d_sync_length;
    std::vector<sync_word> words{ { samples(d_opening.data() + lead,
                                            d_opening.data() + d_opening.size()) } };
    if (lead > 0)
        words.push_back({ d_opening, lead });
    std::vector<float> pilots;
    if (symbols() > d_sync_length + d_data.size()) {
        pilots = d_known;
        std::fill_n(pilots.begin(), d_sync_length, 0);
    }
    return { signal, symbols(), d_sync_length, d_sync_length - unsure_symbols,  words,
             pilots, is_qpsk,   false,         least_snr_of(*the_code, is_qpsk) };
}

void link_format::modulate(const link_frame& frame, samples& symbols) const
{
    std::vector<std::uint8_t> block(fields.capacity() + frame_fields::overhead);
    fields.write(frame, block.data());
    std::vector<std::uint8_t> bits(codewords * the_code->k());
    unpack_highest_first(block.data(), block.size(), bits.data());
    std::vector<std::uint8_t> sent(code_bits());
    the_code->encode(bits.data(), codewords, sent.data());

    const auto first = symbols.size();
    symbols.insert(symbols.end(), d_known.data() + d_sync_length, d_known.data() + d_known.size());
    symbols.insert(symbols.end(), d_known.data(), d_known.data() + d_sync_length);
    const auto level = [&](std::size_t i) {
        return i < sent.size() ? (sent[i] != 0 ? d_signs[i] : -d_signs[i]) : 1;
    };
    for (std::size_t i = 0; i < d_data.size(); ++i)
        symbols[first + d_data[i] - d_sync_length] =
            is_qpsk ? sample(level(2 * i), level(2 * i + 1)) * static_cast<float>(M_SQRT1_2)
                    : level(i);
}

// It empties the filters, allows for the clock's drift, and fills a block of the search.
std::size_t link_format::silence_after(std::size_t sent, std::size_t samples_per_symbol) const
{
    constexpr std::size_t filter_symbols = 24;
    const auto block = sync_search::block_symbols(d_opening.size()) * samples_per_symbol;
    const auto searched = power_of_two_from(static_cast<double>(block)) / samples_per_symbol;
    return filter_symbols + symbols() / 1500 + searched - std::min(sent, searched);
}

void link_format::data_of(const samples& frame, samples& data) const
{
    data.resize(d_data.size());
    for (std::size_t i = 0; i < data.size(); ++i)
        data[i] = frame[d_data[i]];
}

// Swapping I and Q mirrors the symbols, and the sync word then turns them so that Q is inverted.
void link_format::soft_values_of(const samples& data, bool is_swapped, float* soft) const
{
    const auto* parts = reinterpret_cast<const float*>(data.data());
    for (std::size_t i = 0; !is_qpsk && i < d_signs.size(); ++i)
        soft[i] = parts[2 * i] * d_signs[i];
    for (std::size_t i = 0; is_qpsk && i < d_signs.size(); ++i)
        soft[i] = parts[i] * d_signs[i] * static_cast<float>(M_SQRT2);
    for (std::size_t i = 1; is_qpsk && is_swapped && i < d_signs.size(); i += 2)
        soft[i] = -soft[i];
}

} // namespace gr::dwbf
