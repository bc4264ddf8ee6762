// SPDX-License-Identifier: GPL-3.0-or-later
// Chooses the fastest way to encode a code, and runs it.
#include "code/systematic_encoder.h"

#include "code/packing.h"

#include <algorithm>
#include <array>

namespace gr::dwbf {
namespace {

constexpr std::size_t line_bits = 512;
// K * N up to which the table stays in a near cache, and K times the parity bits at 32 MB.
constexpr std::size_t cached_table = std::size_t{ 1 } << 22;
constexpr std::size_t largest_table = std::size_t{ 1 } << 26;
//! A line of the table takes as long as so many edges of a single frame, or bits of one in 64.
constexpr std::size_t line_cost = 4;
constexpr std::size_t fewest_side_by_side = 8;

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

index_list if_sent(index_list columns, std::uint32_t sent)
{
    std::replace_if(columns.begin(), columns.end(), [sent](auto c) { return c >= sent; }, no_index);
    return columns;
}

//! Room that grows once per thread, so that a shared code needs no lock. `Use` tells rooms apart.
template <class T, int Use = 0>
std::vector<T>& thread_room(std::size_t size)
{
    thread_local std::vector<T> room;
    room.resize(std::max(room.size(), size));
    return room;
}

//! The lowest bits of `count` bytes, 64 at most.
std::uint64_t pack_word(const std::uint8_t* bits, std::size_t count)
{
    std::uint64_t word = 0;
    std::size_t i = 0;
    for (; i + 8 <= count; i += 8)
        word |= std::uint64_t{ pack_byte(bits + i) } << i;
    return i < count ? word | std::uint64_t{ pack_byte(bits + i, count - i) } << i : word;
}

} // namespace

systematic_encoder::systematic_encoder(const code& c, const std::vector<index_list>& further_checks)
    : d_code(c),
      d_extended(with_rows(c.h(), further_checks)),
      d_graph(d_extended ? *d_extended : c.h()),
      d_info(c.info_positions()),
      d_sent(c.sent_columns()),
      d_parity(other_columns(d_graph.bits(), d_info)),
      d_solver(d_graph, d_parity),
      d_from_bits(if_sent(d_info, d_sent))
{
    d_parity.erase(std::lower_bound(d_parity.begin(), d_parity.end(), d_sent), d_parity.end());
    d_from_parity = reordering(d_parity);
}

void systematic_encoder::prepare() const
{
    const auto k = d_info.size();
    const auto table_size = k * d_graph.bits();
    const auto largest_gap =
        table_size <= cached_table ? d_graph.bits() / gap_bit_cost : largest_block_gap;
    if (table_size > small_table)
        d_by_blocks = block_encoder::make(d_graph, d_code.blocks(), d_info, d_sent, largest_gap);
    const auto lines = (d_parity.size() + line_bits - 1) / line_bits;
    const auto look_ups = line_cost * lines * k / 4;
    d_by_table = !d_by_blocks && lines > 0 && k * lines * line_bits <= largest_table &&
                 look_ups <= 2 * std::size_t{ d_graph.edges() };
    d_side_by_side = d_by_blocks ? d_by_blocks->has_dense_gap() : !d_by_table || look_ups > d_sent;
}

void systematic_encoder::encode(const std::uint8_t* bits,
                                std::size_t frames,
                                std::uint8_t* codewords,
                                std::size_t stride) const
{
    std::call_once(d_prepared, [this] { prepare(); });
    const auto k = d_info.size();
    while (d_side_by_side && frames >= fewest_side_by_side) {
        const auto count = std::min<std::size_t>(frames, 64);
        const auto* parity = solve_side_by_side(bits, count);
        for (std::size_t i = 0; i < count; ++i, --frames, bits += k, codewords += stride)
            assemble(bits, parity + i * parity_words(), codewords);
    }
    if (d_by_blocks)
        return d_by_blocks->encode(bits, frames, codewords, stride);
    for (; frames > 0; --frames, bits += k, codewords += stride)
        d_by_table ? look_up(bits, codewords) : solve(bits, codewords);
}

void systematic_encoder::solve(const std::uint8_t* bits, std::uint8_t* codeword) const
{
    auto* const all = thread_room<std::uint8_t>(d_graph.bits()).data();
    std::fill_n(all, d_graph.bits(), 0);
    for (const auto position : d_info)
        all[position] = *bits++ & 1;
    d_solver.solve(all);
    std::copy_n(all, d_sent, codeword);
}

const std::uint64_t* systematic_encoder::solve_side_by_side(const std::uint8_t* bits,
                                                            std::size_t frames) const
{
    const auto k = d_info.size();
    auto& words = thread_room<std::uint64_t>(d_graph.bits());
    std::fill_n(words.begin(), d_graph.bits(), 0);
    for (std::size_t first = 0; first < k; first += 64) {
        const auto count = std::min<std::size_t>(k - first, 64);
        bit_tile tile{};
        for (std::size_t frame = 0; frame < frames; ++frame)
            tile[frame] = count == 64 ? pack_word(bits + frame * k + first, 64)
                                      : pack_word(bits + frame * k + first, count);
        transpose(tile);
        for (std::size_t i = 0; i < count; ++i)
            words[d_info[first + i]] = tile[i];
    }
    d_solver.solve(words, frames);

    auto* const rows = thread_room<std::uint64_t, 1>(frames * parity_words()).data();
    for (std::size_t first = 0; first < d_parity.size(); first += 64) {
        bit_tile tile{};
        for (std::size_t i = 0; i < std::min<std::size_t>(d_parity.size() - first, 64); ++i)
            tile[i] = words[d_parity[first + i]];
        transpose(tile);
        for (std::size_t frame = 0; frame < frames; ++frame)
            rows[frame * parity_words() + first / 64] = tile[frame];
    }
    return rows;
}

void systematic_encoder::fill_table() const
{
    const auto k = d_info.size();
    const auto nibbles = 2 * ((k + 7) / 8);
    d_table.resize((parity_words() + 7) / 8 * nibbles * 16);
    std::vector<std::uint8_t> units(64 * k);
    for (std::size_t first = 0; first < k; first += 64) {
        const auto count = std::min<std::size_t>(k - first, 64);
        for (std::size_t i = 0; i < count; ++i)
            units[i * k + first + i] = 1;
        const auto* parity = solve_side_by_side(units.data(), count);
        for (auto bit = first; bit < first + count; ++bit) {
            units[(bit - first) * k + bit] = 0;
            for (std::size_t w = 0; w < parity_words(); ++w, ++parity)
                for (std::size_t value = 0; value < 16; ++value)
                    d_table[(w / 8 * nibbles + bit / 4) * 16 + value].words[w % 8] ^=
                        (value >> bit % 4 & 1) * *parity;
        }
    }
}

void systematic_encoder::look_up(const std::uint8_t* bits, std::uint8_t* codeword) const
{
    std::call_once(d_table_filled, [this] { fill_table(); });
    constexpr auto most_words = largest_table / line_bits / 64;
    std::array<std::uint8_t, 8 * most_words + 1> packed; // NOLINT(*-member-init): mostly unused
    const auto k = d_info.size();
    for (std::size_t i = 0; i < k / 8; ++i)
        packed[i] = pack_byte(bits + 8 * i);
    packed[k / 8] = pack_byte(bits + k / 8 * 8, k % 8);

    auto* const parity = thread_room<line>((parity_words() + 7) / 8).data();
    const auto* values = d_table.data();
    for (std::size_t first = 0; first < parity_words(); first += 8) {
        line sum{};
        for (std::size_t i = 0; i < (k + 7) / 8; ++i, values += 32) {
            const auto& low = values[packed[i] & 15];
            const auto& high = values[16 + (packed[i] >> 4)];
            for (std::size_t w = 0; w < 8; ++w)
                sum.words[w] ^= low.words[w] ^ high.words[w];
        }
        parity[first / 8] = sum;
    }
    assemble(bits, parity, codeword);
}

void systematic_encoder::assemble(const std::uint8_t* bits,
                                  const void* parity,
                                  std::uint8_t* codeword) const
{
    auto* const unpacked = thread_room<std::uint8_t>(d_parity.size()).data();
    unpack_bits(static_cast<const std::uint8_t*>(parity), d_parity.size(), unpacked);
    d_from_bits.forward(bits, codeword);
    d_from_parity.forward(unpacked, codeword);
    std::transform(codeword, codeword + d_sent, codeword, [](auto bit) { return bit & 1; });
}

} // namespace gr::dwbf
