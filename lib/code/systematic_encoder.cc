// SPDX-License-Identifier: GPL-3.0-or-later
// Chooses the fastest way to encode a code, and runs it.
#include "code/systematic_encoder.h"

#include "code/packing.h"

#include <algorithm>
#include <array>

namespace gr::dwbf {
namespace {

constexpr std::size_t line_bits = 512;
// K * N at which the table reaches 2 MB.
constexpr std::size_t table_limit = std::size_t{ 1 } << 22;
constexpr std::size_t most_table_bytes_in = 256;

//! Below this, a look-up beats the set-up of each block.
constexpr std::size_t small_table = std::size_t{ 1 } << 19;
//! The gap's inverse is dense. Beyond this, the much smaller gap of single bits is faster.
constexpr std::size_t largest_block_gap = 2048;
//! A bit of the gap costs about as much as this many bits of a codeword from the table.
constexpr std::size_t gap_bit_cost = 8;

std::optional<graph> with_rows(const graph& h, const std::vector<index_list>& rows)
{
    if (rows.empty())
        return std::nullopt;
    auto starts = h.row_starts();
    auto bits = h.row_bits();
    for (const auto& row : rows) {
        bits.insert(bits.end(), row.begin(), row.end());
        starts.push_back(static_cast<std::uint32_t>(bits.size()));
    }
    return graph(h.bits(), std::move(starts), std::move(bits));
}

} // namespace

systematic_encoder::systematic_encoder(const code& c, const std::vector<index_list>& further_checks)
    : d_code(c),
      d_extended(with_rows(c.h(), further_checks)),
      d_graph(d_extended ? *d_extended : c.h()),
      d_info(c.info_positions()),
      d_sent(c.sent_columns()),
      d_solver(d_graph, other_columns(d_graph.bits(), d_info))
{
}

void systematic_encoder::prepare() const
{
    const auto table_size = d_info.size() * d_graph.bits();
    const bool table_fits = table_size <= table_limit;
    const auto largest_gap = table_fits ? d_graph.bits() / gap_bit_cost : largest_block_gap;
    if (table_size > small_table)
        d_by_blocks = block_encoder::make(d_graph, d_code.blocks(), d_info, d_sent, largest_gap);
    if (!d_by_blocks && table_fits)
        fill_table();
}

void systematic_encoder::encode(const std::uint8_t* bits,
                                std::size_t frames,
                                std::uint8_t* codewords,
                                std::size_t stride) const
{
    std::call_once(d_prepared, [this] { prepare(); });
    if (d_by_blocks)
        return d_by_blocks->encode(bits, frames, codewords, stride);
    for (; frames > 0; --frames, bits += d_info.size(), codewords += stride)
        d_table.empty() ? solve(bits, codewords) : look_up(bits, codewords);
}

void systematic_encoder::solve(const std::uint8_t* bits, std::uint8_t* codeword) const
{
    // Grows once per thread, so that a shared code needs no lock.
    thread_local std::vector<std::uint8_t> word;
    word.assign(d_graph.bits(), 0);
    auto* const all = word.data();
    for (const auto position : d_info)
        all[position] = *bits++ & 1;
    d_solver.solve(all);
    std::copy_n(all, d_sent, codeword);
}

void systematic_encoder::fill_table() const
{
    const auto k = d_info.size();
    const auto nibbles = 2 * ((k + 7) / 8);
    d_table.resize((d_sent + line_bits - 1) / line_bits * nibbles * 16);

    std::vector<std::uint8_t> unit(k);
    std::vector<std::uint8_t> codeword(d_sent);
    for (std::size_t i = 0; i < k; ++i) {
        unit[i] = 1;
        solve(unit.data(), codeword.data());
        unit[i] = 0;
        for (std::size_t bit = 0; bit < d_sent; ++bit) {
            auto* values = &d_table[(bit / line_bits * nibbles + i / 4) * 16];
            for (std::size_t value = 0; value < 16; ++value)
                values[value].words[bit % line_bits / 64] ^= (codeword[bit] & value >> (i % 4))
                                                             << (bit % 64);
        }
    }
}

void systematic_encoder::look_up(const std::uint8_t* bits, std::uint8_t* codeword) const
{
    // K is at most H's width, so K * K is within the table's limit.
    static_assert(64 * most_table_bytes_in * most_table_bytes_in >= table_limit);
    std::array<std::uint8_t, most_table_bytes_in + 1> packed{};
    const auto k = d_info.size();
    for (std::size_t i = 0; i < k / 8; ++i)
        packed[i] = pack_byte(bits + 8 * i);
    packed[k / 8] = pack_byte(bits + k / 8 * 8, k % 8);

    const auto* values = d_table.data();
    for (std::size_t first = 0; first < d_sent; first += line_bits) {
        line sum{};
        for (std::size_t i = 0; i < (k + 7) / 8; ++i, values += 32) {
            const auto& low = values[packed[i] & 15];
            const auto& high = values[16 + (packed[i] >> 4)];
            for (std::size_t w = 0; w < 8; ++w)
                sum.words[w] ^= low.words[w] ^ high.words[w];
        }
        unpack_bits(reinterpret_cast<const std::uint8_t*>(sum.words), 1,
                    std::min(line_bits, d_sent - first), codeword + first);
    }
}

} // namespace gr::dwbf
