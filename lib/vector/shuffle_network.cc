// SPDX-License-Identifier: GPL-3.0-or-later
// Plans a permutation as rounds of 16-byte shuffles.
#include "vector/shuffle_network.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace gr::dwbf {
namespace {

constexpr std::uint8_t nothing = 0x80;
constexpr std::uint32_t none = UINT32_MAX;

//! One byte's way. A place is 16 * row + byte.
struct move {
    std::uint32_t from, to;
    std::uint32_t column = 0;
};
using moves = std::vector<move>;
using row_control = std::array<std::uint8_t, 16>;
using row_controls = std::vector<row_control>;

row_controls blank_controls(std::size_t rows)
{
    row_control blank{};
    blank.fill(nothing);
    return { rows, blank };
}

//! Pairs up the moves that share a row on one side and their column so far.
index_list partners(const moves& all, std::size_t rows, std::uint32_t move::* side)
{
    index_list waiting(16 * rows, none);
    index_list partner(all.size(), none);
    for (std::uint32_t i = 0; i < all.size(); ++i) {
        auto& other = waiting[all[i].*side / 16 * 16 + all[i].column];
        if (other != none)
            partner[partner[i] = other] = i;
        other = other == none ? i : none;
    }
    return partner;
}

//! Gives the moves of each row different columns. Partners form paths and even cycles, so
//! taking every other move halves each row's; four rounds leave one (Euler's splitting).
void choose_columns(moves& all, std::size_t rows)
{
    for (std::uint32_t half = 1; half < 16; half *= 2) {
        const std::array partner{ partners(all, rows, &move::from),
                                  partners(all, rows, &move::to) };
        std::vector<bool> seen(all.size());
        for (std::uint32_t first = 0; first < all.size(); ++first) {
            if (seen[first])
                continue;
            seen[first] = true;
            for (const std::size_t start : { 0, 1 }) {
                auto i = partner[start][first];
                for (std::size_t step = 1; i != none && !seen[i];
                     i = partner[(start + step++) % 2][i]) {
                    seen[i] = true;
                    all[i].column += step % 2 * half;
                }
            }
        }
    }
}

//! The outer shuffles of a network, and the problems that they leave.
struct outer_stages {
    //! tile_place(row) gives 16 * the row's tile + its number within that.
    template <class Place>
    outer_stages(moves all, std::size_t rows, Place tile_place)
        : first(blank_controls(rows)), last(blank_controls(rows))
    {
        choose_columns(all, rows);
        for (const auto& m : all) {
            const auto from = tile_place(m.from / 16) ^ m.column;
            const auto to = tile_place(m.to / 16) ^ m.column;
            first[m.from / 16][from % 16] = m.from % 16;
            last[m.to / 16][m.to % 16] = to % 16;
            inner[m.column].push_back({ from, to });
        }
    }

    row_controls first, last;
    std::array<moves, 16> inner;
};

void append(row_controls& to, const row_controls& more)
{
    to.insert(to.end(), more.begin(), more.end());
}

row_controls route(const moves& all, std::size_t rows)
{
    if (rows <= shuffle_network::most_direct_rows) {
        auto controls = blank_controls(rows * rows);
        for (const auto& m : all)
            controls[m.to / 16 * rows + m.from / 16][m.to % 16] = m.from % 16;
        return controls;
    }
    const auto whole = shuffle_network::padded(rows);
    auto outer = outer_stages(all, whole, [](std::uint32_t row) { return row; });
    for (const auto& column : outer.inner)
        append(outer.first, route(column, whole / 16));
    append(outer.first, outer.last);
    return outer.first;
}

double inner_instructions(std::size_t rows)
{
    const auto whole = shuffle_network::padded(rows);
    if (rows <= shuffle_network::most_direct_rows)
        return static_cast<double>(rows * (2 * rows - 1));
    return 10.0 * static_cast<double>(whole) + 16 * inner_instructions(whole / 16);
}

} // namespace

double shuffle_network::instructions(std::size_t bytes, std::size_t vector_bytes)
{
    const auto parts = vector_bytes / 16;
    const auto tiles = bytes / (16 * vector_bytes) + 1;
    return static_cast<double>(16 * tiles * (10 + parts)) +
           16 * inner_instructions(tiles * parts) / static_cast<double>(parts);
}

shuffle_network::shuffle_network(const index_list& sources, std::size_t vector_bytes)
    : output_tiles((sources.size() + 16 * vector_bytes - 1) / (16 * vector_bytes))
{
    const auto parts = static_cast<std::uint32_t>(vector_bytes / 16);

    // An output row takes each byte once. An input vector is read again for every 16 bytes
    // that one of its rows gives.
    moves all;
    index_list first_use(sources.size());
    index_list given;
    for (std::uint32_t to = 0; to < sources.size(); ++to) {
        const auto row = sources.begin() + (to - to % 16);
        first_use[to] = std::find(row, sources.begin() + to, sources[to]) - sources.begin();
        if (first_use[to] != to)
            continue;
        all.push_back({ sources[to], to });
        given.resize(std::max<std::size_t>(given.size(), (sources[to] / vector_bytes + 1) * parts));
        ++given[sources[to] / 16];
    }
    index_list first_read;
    for (auto row = given.begin(); row != given.end(); row += parts) {
        first_read.push_back(static_cast<std::uint32_t>(reads.size()));
        reads.insert(reads.end(), (*std::max_element(row, row + parts) + 15) / 16,
                     16 * (row - given.begin()));
    }
    reads.resize(std::max((reads.size() + 15) / 16, output_tiles) * 16, 0);
    for (auto& m : all)
        m.from = (first_read[m.from / vector_bytes] + --given[m.from / 16] / 16) * vector_bytes +
                 m.from % vector_bytes;

    column_rows = reads.size() / 16 * parts;
    auto outer = outer_stages(std::move(all), reads.size() * parts, [&](std::uint32_t row) {
        return (row / parts / 16 * parts + row % parts) * 16 + row / parts % 16;
    });
    for (std::size_t to = 0; to < sources.size(); ++to)
        outer.last[to / 16][to % 16] = outer.last[to / 16][first_use[to] % 16];

    for (std::size_t column = 0; column < 16; column += parts) {
        std::vector<row_controls> side_by_side(parts);
        for (std::size_t part = 0; part < parts; ++part)
            side_by_side[part] = route(outer.inner[column + part], column_rows);
        for (std::size_t i = 0; i < side_by_side[0].size(); ++i)
            for (const auto& part : side_by_side)
                outer.first.push_back(part[i]);
    }
    append(outer.first, outer.last);
    controls.resize((outer.first.size() + 3) / 4);
    std::memcpy(controls.data(), outer.first.data(), outer.first.size() * sizeof(row_control));
}

} // namespace gr::dwbf
