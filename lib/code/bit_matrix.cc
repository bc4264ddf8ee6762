// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/bit_matrix.h"

#include "code/fail.h"

#include <algorithm>

namespace gr::dwbf {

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

index_list bit_matrix::eliminate(std::size_t columns, bool fully)
{
    index_list pivots(d_rows, no_index);
    for (std::size_t r = 0; r < d_rows; ++r) {
        const auto* word = std::find_if(row(r), row(r) + d_words, [](auto w) { return w != 0; });
        if (word == row(r) + d_words)
            continue;
        const std::size_t pivot = 64 * (word - row(r)) + __builtin_ctzll(*word);
        if (pivot >= columns)
            continue;
        pivots[r] = static_cast<std::uint32_t>(pivot);
        for (std::size_t other = fully ? 0 : r + 1; other < d_rows; ++other)
            if (other != r && get(other, pivot))
                add_row(other, r, pivot);
    }
    return pivots;
}

} // namespace gr::dwbf
