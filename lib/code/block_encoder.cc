// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/block_encoder.h"

#include "code/parity_solver.h"

#include <cstring>

namespace gr::dwbf {
namespace {

constexpr std::uint32_t smallest_block = 16;
//! Sums run in whole pieces of this many bytes, and so past a block's end.
constexpr std::size_t piece = 32;

//! A block is held twice in a row, so that any rotation of it can be read in one piece.
std::size_t stride_of(const block_form& form) { return 2 * std::size_t{ form.size } + piece; }

void repeat_block(const block_form& form, std::uint32_t block, std::uint8_t* word)
{
    auto* first = word + block * stride_of(form);
    std::copy_n(first, form.size, first + form.size);
}

void add_bytes(const std::uint8_t* from, std::size_t count, std::uint8_t* to)
{
    using half = std::uint8_t __attribute__((vector_size(piece / 2)));
    const auto add_half = [&](std::size_t first) {
        half terms;
        half sums;
        std::memcpy(&terms, from + first, sizeof(half));
        std::memcpy(&sums, to + first, sizeof(half));
        sums ^= terms;
        std::memcpy(to + first, &sums, sizeof(half));
    };
    for (std::size_t first = 0; first < count; first += piece) {
        add_half(first);
        add_half(first + sizeof(half));
    }
}

} // namespace

std::unique_ptr<block_encoder> block_encoder::make(const graph& h,
                                                   const block_form& form,
                                                   const index_list& info,
                                                   std::uint32_t sent,
                                                   std::size_t largest_gap)
{
    if (form.size < smallest_block)
        return nullptr;
    std::unique_ptr<block_encoder> e(new block_encoder(h, form));
    e->d_places.resize(h.bits());
    for (std::uint32_t place = 0; place < form.columns.size(); ++place)
        if (form.columns[place] != no_index)
            e->d_places[form.columns[place]] =
                place / form.size * stride_of(form) + place % form.size;

    const auto in_bits = e->plan(other_columns(h.bits(), info));
    if (std::max(in_bits.gap_bits.size(), in_bits.leftover_checks.size()) > largest_gap)
        return nullptr;
    e->d_gap.emplace(h, in_bits);
    for (const auto bit : in_bits.gap_bits)
        e->d_gap_places.push_back(e->d_places[bit]);

    index_list info_places;
    for (const auto bit : info)
        info_places.push_back(e->d_places[bit]);
    e->d_k = static_cast<std::uint32_t>(info.size());
    e->d_from_bits = reordering(info_places);
    e->d_to_codeword = reordering({ e->d_places.begin(), e->d_places.begin() + sent });
    return e;
}

//! Finds the steps. Returns them bit by bit, with the gap and the checks that are left.
triangular_form block_encoder::plan(const index_list& parity)
{
    const auto size = d_form.size;
    std::vector<index_list> unknown(d_form.blocks());
    for (const auto bit : parity)
        unknown[d_places[bit] / stride_of(d_form)].push_back(bit);
    for (const auto& layer : d_form.layers) {
        auto& split = d_layers.emplace_back();
        for (const auto d : layer)
            (unknown[d.block].empty() ? split.given : split.computed).push_back(d);
    }

    triangular_form in_bits;
    std::vector<bool> used(d_layers.size());
    const auto open_diagonals = [&](std::uint32_t layer) {
        block_form::layer open;
        for (const auto d : d_layers[layer].computed)
            if (!used[layer] && !unknown[d.block].empty())
                open.push_back(d);
        return open;
    };
    for (;;) {
        // The layer with the fewest unknown diagonals either solves one, or gives one to the gap.
        std::uint32_t easiest = 0;
        block_form::layer open;
        for (std::uint32_t layer = 0; layer < d_layers.size() && open.size() != 1; ++layer) {
            auto candidate = open_diagonals(layer);
            if (!candidate.empty() && (open.empty() || candidate.size() < open.size())) {
                easiest = layer;
                open = std::move(candidate);
            }
        }
        if (open.empty())
            break;
        const auto d = open.front();
        auto& bits = unknown[d.block];
        if (open.size() == 1 && bits.size() == size && !d.lacks_first) {
            used[easiest] = true;
            d_steps.push_back({ easiest, d });
            for (std::uint32_t row = 0; row < size; ++row)
                in_bits.steps.push_back(
                    { d_form.checks[easiest * size + row], d_form.column_at(d, row) });
        } else {
            in_bits.gap_bits.insert(in_bits.gap_bits.end(), bits.begin(), bits.end());
        }
        bits.clear();
    }
    for (const auto& bits : unknown)
        in_bits.gap_bits.insert(in_bits.gap_bits.end(), bits.begin(), bits.end());

    for (std::uint32_t layer = 0; layer < d_layers.size(); ++layer) {
        if (used[layer])
            continue;
        d_leftover_layers.push_back(layer);
        const auto* checks = &d_form.checks[std::size_t{ layer } * size];
        in_bits.leftover_checks.insert(in_bits.leftover_checks.end(), checks, checks + size);
        for (const auto d : d_layers[layer].computed)
            for (auto i = d_steps_before_gap; i < d_steps.size(); ++i)
                if (d_steps[i].unknown.block == d.block)
                    d_steps_before_gap = i + 1;
    }
    for (auto check = d_form.checks.size(); check < d_graph.checks(); ++check) {
        in_bits.leftover_checks.push_back(static_cast<std::uint32_t>(check));
        d_steps_before_gap = d_steps.size();
    }
    return in_bits;
}

void block_encoder::add(const block_form::layer& diagonals,
                        const std::uint8_t* word,
                        std::uint8_t* sum) const
{
    for (const auto d : diagonals) {
        const auto* rotated = word + d.block * stride_of(d_form) + d.shift;
        add_bytes(rotated, d_form.size, sum);
        if (d.lacks_first)
            sum[0] ^= rotated[0];
    }
}

//! `given` holds each layer's sum over the blocks that hold no parity bit.
void block_encoder::substitute(std::size_t steps,
                               std::uint8_t* word,
                               const std::uint8_t* given) const
{
    const std::size_t size = d_form.size;
    auto* sum = word + d_form.blocks() * stride_of(d_form);
    for (std::size_t i = 0; i < steps; ++i) {
        const auto [layer, d] = d_steps[i];
        auto* block = word + d.block * stride_of(d_form);
        std::fill_n(block + d.shift, size, 0);
        std::copy_n(given + layer * (size + piece), size, sum);
        add(d_layers[layer].computed, word, sum);
        std::copy_n(sum, size, block + d.shift);
        std::copy_n(sum + size - d.shift, d.shift, block);
        repeat_block(d_form, d.block, word);
    }
}

void block_encoder::encode(const std::uint8_t* bits, std::uint8_t* codeword) const
{
    const std::size_t size = d_form.size;
    const auto word_bytes = (d_form.blocks() + 1) * stride_of(d_form);
    // Grows once per thread, so that a shared code needs no lock.
    thread_local std::vector<std::uint8_t> room;
    room.assign(word_bytes + (d_layers.size() + d_leftover_layers.size()) * (size + piece) + d_k,
                0);
    auto* const word = room.data();
    auto* const given = word + word_bytes;
    auto* const missed = given + d_layers.size() * (size + piece);
    auto* const low_bits = missed + d_leftover_layers.size() * (size + piece);

    std::transform(bits, bits + d_k, low_bits, [](std::uint8_t bit) { return bit & 1; });
    d_from_bits.forward(low_bits, word);
    for (std::uint32_t block = 0; block < d_form.blocks(); ++block)
        repeat_block(d_form, block, word);
    for (std::size_t layer = 0; layer < d_layers.size(); ++layer)
        add(d_layers[layer].given, word, given + layer * (size + piece));

    if (d_gap && !d_gap_places.empty()) {
        substitute(d_steps_before_gap, word, given);
        for (std::size_t i = 0; i < d_leftover_layers.size(); ++i) {
            std::copy_n(given + d_leftover_layers[i] * (size + piece), size, missed + i * size);
            add(d_layers[d_leftover_layers[i]].computed, word, missed + i * size);
        }
        const auto in_layers = d_leftover_layers.size() * size;
        const auto parity_of_further = [&](std::size_t i) {
            std::uint8_t sum = 0;
            for (const auto bit : d_graph.bits_of(d_form.checks.size() + i))
                sum ^= word[d_places[bit]];
            return sum;
        };
        d_gap->correct(
            [&](auto i) { return i < in_layers ? missed[i] : parity_of_further(i - in_layers); },
            [word, size, places = d_gap_places.data()](auto j, auto one) {
                word[places[j]] = word[places[j] + size] = one;
            });
    }
    substitute(d_steps.size(), word, given);
    d_to_codeword.backward(word, codeword, d_graph.bits());
}

} // namespace gr::dwbf
