// SPDX-License-Identifier: GPL-3.0-or-later
// Dense matrices over GF(2), and their elimination.
#include "code/bit_matrix.h"

#include "code/fail.h"
#include "code/progress.h"

#include <algorithm>
#include <array>

namespace gr::dwbf {
namespace {

constexpr std::size_t tables = 4;
constexpr std::size_t rows_per_table = 7;

} // namespace

void transpose(bit_tile& tile)
{
    // Swaps the two off-diagonal quarters of ever smaller squares.
    std::uint64_t low = 0xFFFFFFFF;
    for (std::size_t size = 32; size > 0; size /= 2, low ^= low << size) {
        for (std::size_t first = 0; first < 64; first += 2 * size) {
            for (auto i = first; i < first + size; ++i) {
                const auto differing = (tile[i] >> size ^ tile[i + size]) & low;
                tile[i] ^= differing << size;
                tile[i + size] ^= differing;
            }
        }
    }
}

bit_matrix::bit_matrix(std::size_t rows, std::size_t columns)
    : d_rows(rows), d_words((columns + 63) / 64)
{
    if (std::uint64_t{ rows } * columns > max_bits)
        fail("finding this code's encoder needs a dense ", rows, " x ", columns,
             " matrix, over the limit of ", max_bits >> 23,
             " MB; a parity part that is nearly triangular, with info_positions 'first' or "
             "'last', avoids it");
    d_data.resize(d_rows * d_words);
}

void bit_matrix::add_row(std::size_t to, std::size_t from, std::size_t first)
{
    std::uint64_t* __restrict target = row(to);
    const std::uint64_t* __restrict source = row(from);
    const auto words = d_words;
    for (auto word = first / 64; word < words; ++word)
        target[word] ^= source[word];
}

index_list bit_matrix::eliminate_within(std::size_t first,
                                        std::size_t last,
                                        index_list& pivots,
                                        std::size_t columns)
{
    index_list group;
    for (auto r = first; r < last; ++r) {
        const auto* word = std::find_if(row(r), row(r) + d_words, [](auto w) { return w != 0; });
        if (word == row(r) + d_words)
            continue;
        const std::size_t pivot = 64 * (word - row(r)) + __builtin_ctzll(*word);
        if (pivot >= columns)
            continue;
        pivots[r] = static_cast<std::uint32_t>(pivot);
        group.push_back(static_cast<std::uint32_t>(r));
        for (auto other = first; other < last; ++other)
            if (other != r && get(other, pivot))
                add_row(other, r, pivot);
    }
    return group;
}

// The method of the four Russians: a table holds every sum of a few pivot rows, so a row
// takes one addition for all of them. Several tables share a pass over the matrix.
void bit_matrix::clear_pivots(const index_list& group,
                              const index_list& pivots,
                              std::size_t from,
                              bit_matrix& sums)
{
    std::size_t start = d_words;
    for (const auto r : group)
        start = std::min<std::size_t>(start, pivots[r] / 64);
    const auto words = d_words;
    for (std::size_t i = 0; i < group.size(); ++i) {
        const auto table = i / rows_per_table << rows_per_table;
        const std::size_t known = 1U << i % rows_per_table;
        const std::uint64_t* __restrict term = row(group[i]);
        for (auto entry = table; entry < table + known; ++entry) {
            const std::uint64_t* __restrict without = sums.row(entry);
            std::uint64_t* __restrict with = sums.row(entry + known);
            for (auto w = start; w < words; ++w)
                with[w] = without[w] ^ term[w];
        }
    }

    for (auto r = from; r < d_rows; ++r) {
        if (r >= group.front() && r <= group.back())
            continue;
        std::array<std::size_t, tables> entries{};
        for (std::size_t i = 0; i < group.size(); ++i)
            entries[i / rows_per_table] |= std::size_t{ get(r, pivots[group[i]]) }
                                           << i % rows_per_table;
        if (entries == decltype(entries){})
            continue;
        std::array<const std::uint64_t*, tables> terms{};
        for (std::size_t t = 0; t < tables; ++t)
            terms[t] = sums.row(t << rows_per_table | entries[t]);
        std::uint64_t* __restrict target = row(r);
        for (auto w = start; w < words; ++w)
            target[w] ^= terms[0][w] ^ terms[1][w] ^ terms[2][w] ^ terms[3][w];
    }
}

index_list bit_matrix::eliminate(std::size_t columns, bool fully)
{
    index_list pivots(d_rows, no_index);
    if (d_rows <= tables << rows_per_table >> 2) {
        eliminate_within(0, d_rows, pivots, columns);
        return pivots;
    }
    bit_matrix sums(tables << rows_per_table, 64 * d_words);
    for (std::size_t first = 0, last = 0; first < d_rows; first = last) {
        progress_listener::report("Elimination", first, d_rows);
        last = std::min(first + tables * rows_per_table, d_rows);
        if (const auto group = eliminate_within(first, last, pivots, columns); !group.empty())
            clear_pivots(group, pivots, fully ? 0 : last, sums);
    }
    return pivots;
}

} // namespace gr::dwbf
