// SPDX-License-Identifier: GPL-3.0-or-later
// The search of ordered statistics decoding.
#include "decoder/nearest_codeword.h"

#include "code/bit_matrix.h"

#include <cstring>

namespace gr::dwbf {
namespace {

//! One, two and three flips are tried among this many of the least reliable free bits.
constexpr std::array<std::size_t, 4> reach{ 0, SIZE_MAX, 96, 48 };

} // namespace

nearest_codeword::nearest_codeword(const code& c, int order)
    : d_order(order),
      d_bits(c.h().bits()),
      d_words((c.independent_checks().checks() + 63) / 64),
      d_matrix(d_bits * d_words),
      d_ranked(d_bits),
      d_columns((d_bits + 1) * d_words),
      d_start(d_bits),
      d_tables(d_words * 8 * 256),
      d_errors((most_flips + 1) * d_words),
      d_best(d_bits)
{
    const auto h = c.independent_checks();
    for (std::uint32_t check = 0; check < h.checks(); ++check)
        for (const auto bit : h.bits_of(check))
            d_matrix[bit * d_words + check / 64] |= word{ 1 } << check % 64;
}

void nearest_codeword::start(const received_frame& f)
{
    d_frame = &f;
    d_least = INT32_MAX;
}

void nearest_codeword::try_around(const std::vector<float>& beliefs)
{
    rank(beliefs);
    eliminate();
    tabulate();

    int distance = 0;
    d_flip_costs.clear();
    for (const auto place : d_free) {
        const auto bit = static_cast<std::uint32_t>(d_ranked[place]);
        const auto size = static_cast<int>(d_frame->magnitude[bit]);
        const bool differs = d_start[bit] != d_frame->hard[bit];
        d_flip_costs.push_back(differs ? -size : size);
        distance += differs ? size : 0;
        for (std::size_t w = 0; differs && w < d_words; ++w)
            column(d_bits)[w] ^= column(place)[w];
    }
    std::copy_n(column(d_bits), d_words, d_errors.begin());
    int whole = distance;
    for (std::size_t w = 0; w < d_words; ++w)
        whole += distance_of(d_errors[w], w);
    if (whole < d_least)
        keep(0, d_errors.data(), whole);
    for (int flips = 1; flips <= d_order; ++flips)
        try_flips(flips, 0, 0, distance);
}

//! Punctured bits have no belief, and come first.
void nearest_codeword::rank(const std::vector<float>& beliefs)
{
    for (std::size_t bit = 0; bit < d_bits; ++bit) {
        const float belief = bit < beliefs.size() ? beliefs[bit] : 0;
        std::uint32_t pattern = 0;
        std::memcpy(&pattern, &belief, sizeof pattern);
        d_ranked[bit] = std::uint64_t{ pattern & INT32_MAX } << 32 | bit;
        d_start[bit] = belief > 0 ? 1 : 0;
    }
    std::sort(d_ranked.begin(), d_ranked.end());

    std::fill_n(column(d_bits), d_words, 0);
    for (std::size_t place = 0; place < d_bits; ++place) {
        const auto bit = static_cast<std::uint32_t>(d_ranked[place]);
        for (std::size_t w = 0; w < d_words; ++w) {
            column(place)[w] = d_matrix[bit * d_words + w];
            column(d_bits)[w] ^= column(place)[w] & -word{ d_frame->hard[bit] };
        }
    }
}

//! Afterwards a free bit's column holds the pivots that change with it.
void nearest_codeword::eliminate()
{
    const auto words = d_words;
    d_pivots.assign(64 * words, no_index);
    d_free.clear();
    word* used = d_errors.data();
    word* others = used + words;
    std::fill_n(used, words, 0);
    for (std::uint32_t place = 0; place < d_bits; ++place) {
        std::size_t at = 0;
        while (at < words && (column(place)[at] & ~used[at]) == 0)
            ++at;
        if (at == words) {
            d_free.push_back(place);
            continue;
        }
        const int row = __builtin_ctzll(column(place)[at] & ~used[at]);
        used[at] |= word{ 1 } << row;
        d_pivots[64 * at + row] = static_cast<std::uint32_t>(d_ranked[place]);
        std::copy_n(column(place), words, others);
        others[at] ^= word{ 1 } << row;
        // The pivot's own row does not change, so its word can be tested for every other.
        for (std::size_t w = 0; w < words; ++w) {
            const word added = others[w];
            for (word *later = column(place + 1), *end = column(d_bits) + words; later != end;
                 later += words)
                later[w] ^= added & -(later[at] >> row & 1);
        }
    }
}

void nearest_codeword::tabulate()
{
    for (std::size_t row = 0; row < d_pivots.size(); ++row) {
        const int size =
            d_pivots[row] == no_index ? 0 : static_cast<int>(d_frame->magnitude[d_pivots[row]]);
        int* table = &d_tables[row / 8 * 256];
        const std::size_t half = std::size_t{ 1 } << row % 8;
        std::transform(table, table + half, table + half, [=](int sum) { return sum + size; });
    }
}

//! The distance that these pivots of word `w` add.
inline int nearest_codeword::distance_of(word pivots, std::size_t w) const
{
    const int* table = &d_tables[w * 8 * 256];
    int sum = 0;
    for (int byte = 0; byte < 8; ++byte, table += 256)
        sum += table[pivots >> 8 * byte & 255];
    return sum;
}

//! `depth` of the `flips` are chosen, and the next is free bit `first` or a later one.
void nearest_codeword::try_flips(std::size_t flips,
                                 std::size_t depth,
                                 std::size_t first,
                                 int distance)
{
    const auto words = d_words;
    const word* before = &d_errors[depth * words];
    word* errors = &d_errors[(depth + 1) * words];
    const bool last = depth + 1 == flips;
    const auto end = std::min(d_free.size(), reach[flips]);
    for (auto i = first; i < end; ++i) {
        int sum = 0;
        // Nearly all the time goes here, so it only reads.
        for (; last && i < end; ++i) {
            const word* change = column(d_free[i]);
            sum = distance + d_flip_costs[i];
            for (std::size_t w = 0; w < words && sum < d_least; ++w)
                sum += distance_of(before[w] ^ change[w], w);
            if (sum < d_least)
                break;
        }
        if (i == end)
            return;
        std::transform(before, before + words, column(d_free[i]), errors, std::bit_xor<>());
        d_flipped[depth] = i;
        if (last)
            keep(flips, errors, sum);
        else
            try_flips(flips, depth + 1, i + 1, distance + d_flip_costs[i]);
    }
}

void nearest_codeword::keep(std::size_t flips, const word* errors, int distance)
{
    d_least = distance;
    d_best = d_start;
    for (std::size_t i = 0; i < flips; ++i)
        d_best[static_cast<std::uint32_t>(d_ranked[d_free[d_flipped[i]]])] ^= 1;
    for (std::size_t row = 0; row < d_pivots.size(); ++row)
        if (const auto bit = d_pivots[row]; bit != no_index)
            d_best[bit] = d_frame->hard[bit] ^ (errors[row / 64] >> row % 64 & 1);
}

} // namespace gr::dwbf
