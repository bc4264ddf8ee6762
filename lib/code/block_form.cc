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

} // namespace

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
