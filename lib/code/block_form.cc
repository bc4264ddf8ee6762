// SPDX-License-Identifier: GPL-3.0-or-later
// Describes H as a grid of circulants, for the encoder and the layered decoders.
#include "code/block_form.h"

#include <algorithm>
#include <numeric>

namespace gr::dwbf {
namespace {

constexpr std::uint32_t dvb_block = 360;

//! `grid` has a column for each place, and `columns` says which of H's that is.
block_form read_blocks(const graph& grid, index_list columns)
{
    auto structure = find_circulants(grid);
    const auto size = structure.size;
    if (size == 0)
        return {};
    block_form form{ size, std::move(columns), std::move(structure.rows), {} };
    for (std::size_t first = 0; first < form.checks.size(); first += size) {
        form.layers.emplace_back();
        for (const auto place : grid.bits_of(form.checks[first]))
            form.layers.back().push_back({ place / size, place % size });
    }
    return form;
}

//! Whether the last columns, one for each check, are bidiagonal.
bool ends_in_staircase(const graph& h)
{
    if (h.checks() >= h.bits())
        return false;
    for (std::uint32_t check = 0; check < h.checks(); ++check) {
        const auto checks = h.checks_of(h.bits() - h.checks() + check);
        const std::uint32_t steps = check + 1 < h.checks() ? 2 : 1;
        if (checks.size() != steps || checks[0] != check || checks[steps - 1] != check + steps - 1)
            return false;
    }
    return true;
}

//! EN 302 307-1, 5.3.2: parity bit i belongs to block i % q, and the staircase closes to a ring.
block_form read_dvb_blocks(const graph& source, const index_list& columns)
{
    const auto m = source.checks();
    if (m % dvb_block != 0 || m == dvb_block || source.bits() % dvb_block != 0 ||
        !ends_in_staircase(source))
        return {};
    const auto k = source.bits() - m;
    const auto q = m / dvb_block;
    index_list place(source.bits());
    std::iota(place.begin(), place.end(), 0);
    for (std::uint32_t i = 0; i < m; ++i)
        place[k + i] = k + i % q * dvb_block + i / q;

    index_list placed_columns(columns.size());
    for (std::size_t column = 0; column < columns.size(); ++column)
        placed_columns[place[column]] = columns[column];
    index_list starts = source.row_starts();
    index_list places{ place.back() };
    for (const auto bit : source.row_bits())
        places.push_back(place[bit]);
    std::for_each(starts.begin() + 1, starts.end(), [](auto& start) { ++start; });

    auto form = read_blocks({ source.bits(), std::move(starts), std::move(places) },
                            std::move(placed_columns));
    if (form.size != 0)
        form.layers.front().back().lacks_first = true;
    return form;
}

void sort_diagonals(block_form& form)
{
    index_list shortened(form.blocks());
    for (std::size_t place = 0; place < form.columns.size(); ++place)
        shortened[place / form.size] += form.columns[place] == no_index ? 1 : 0;
    for (auto& layer : form.layers) {
        layer.erase(std::remove_if(layer.begin(), layer.end(),
                                   [&](auto d) { return shortened[d.block] == form.size; }),
                    layer.end());
        std::stable_partition(layer.begin(), layer.end(),
                              [&](auto d) { return shortened[d.block] == 0 && !d.lacks_first; });
    }
}

//! Block b becomes the blocks b * parts to b * parts + parts - 1, and so does each layer.
block_form split(const block_form& form, std::uint32_t parts)
{
    const auto size = form.size / parts;
    const auto regrouped = [&](const index_list& places) {
        index_list moved(places.size());
        for (std::size_t i = 0; i < places.size(); ++i)
            moved[(i / form.size * parts + i % parts) * size + i % form.size / parts] = places[i];
        return moved;
    };
    block_form smaller{ size, regrouped(form.columns), regrouped(form.checks), {} };
    for (const auto& layer : form.layers) {
        for (std::uint32_t row = 0; row < parts; ++row) {
            smaller.layers.emplace_back();
            for (const auto d : layer)
                smaller.layers.back().push_back({ d.block * parts + (row + d.shift) % parts,
                                                  (row + d.shift) / parts % size,
                                                  d.lacks_first && row == 0 });
        }
    }
    sort_diagonals(smaller);
    return smaller;
}

} // namespace

std::uint32_t block_form::most_diagonals() const
{
    std::uint32_t most = 0;
    index_list counts(blocks());
    for (const auto& one : layers) {
        for (const auto d : one)
            most = std::max(most, ++counts[d.block]);
        for (const auto d : one)
            counts[d.block] = 0;
    }
    return most;
}

block_form for_layers(const block_form& form)
{
    constexpr std::uint32_t smallest_size = 8;
    constexpr std::uint32_t few_diagonals = 4;
    if (form.size < smallest_size)
        return {};
    if (form.most_diagonals() <= few_diagonals)
        return form;
    // Rows beyond the widest vector bring no speed.
    const auto merit = [](const block_form& f) {
        return std::min<double>(f.size, 64) / f.most_diagonals();
    };
    auto best = form;
    for (std::uint32_t parts = 2; form.size / parts >= smallest_size; ++parts)
        if (form.size % parts == 0)
            if (auto smaller = split(form, parts); merit(smaller) > merit(best))
                best = std::move(smaller);
    return best;
}

block_form find_block_form(const graph& source, const index_list& kept)
{
    index_list columns(source.bits(), no_index);
    for (std::uint32_t column = 0; column < kept.size(); ++column)
        columns[kept[column]] = column;
    auto form = read_dvb_blocks(source, columns);
    if (form.size == 0)
        form = read_blocks(source, std::move(columns));
    if (form.size != 0)
        sort_diagonals(form);
    return form;
}

} // namespace gr::dwbf
