// SPDX-License-Identifier: GPL-3.0-or-later
// Dense matrices over GF(2), and their elimination.
#pragma once

#include <gnuradio/dwbf/graph.h>

#include <array>
#include <limits>

namespace gr::dwbf {

inline constexpr auto no_index = std::numeric_limits<std::uint32_t>::max();

//! 64 rows of 64 columns.
using bit_tile = std::array<std::uint64_t, 64>;
void transpose(bit_tile& tile);

//! A dense matrix over GF(2), 64 columns a word.
class bit_matrix
{
public:
    //! Refuses sizes that would take more than max_bits.
    bit_matrix(std::size_t rows, std::size_t columns);

    static constexpr std::uint64_t max_bits = std::uint64_t{ 1 } << 33;

    std::size_t rows() const { return d_rows; }
    std::size_t words() const { return d_words; }
    std::uint64_t* row(std::size_t r) { return d_data.data() + r * d_words; }
    const std::uint64_t* row(std::size_t r) const { return d_data.data() + r * d_words; }

    bool get(std::size_t r, std::size_t c) const { return (row(r)[c / 64] >> (c % 64) & 1) != 0; }
    void set(std::size_t r, std::size_t c) { row(r)[c / 64] |= std::uint64_t{ 1 } << (c % 64); }

    //! Writes the first `columns` of up to 64 rows. Bit i of column(c) is for row first + i.
    template <class Column>
    void set_rows(std::size_t first, std::size_t columns, Column column)
    {
        for (std::size_t c = 0; c < columns; c += 64) {
            bit_tile tile{};
            for (std::size_t j = 0; j < 64 && c + j < columns; ++j)
                tile[j] = column(c + j);
            transpose(tile);
            for (std::size_t i = 0; i < 64 && first + i < d_rows; ++i)
                row(first + i)[c / 64] = tile[i];
        }
    }

    //! Calls body(column) for each one of a row.
    template <class Body>
    void for_each_one(std::size_t r, Body body) const
    {
        for (std::size_t w = 0; w < d_words; ++w)
            for (auto ones = row(r)[w]; ones != 0; ones &= ones - 1)
                body(64 * w + __builtin_ctzll(ones));
    }

    //! Adds row `from` to row `to`. Row `from` must be zero before column `first`.
    void add_row(std::size_t to, std::size_t from, std::size_t first = 0);

    /*!
     * Row reduction with the leftmost pivots among the first `columns` columns.
     * Returns each row's pivot, or no_index for a row that became zero there.
     * With `fully`, a pivot is the only one in its column.
     */
    index_list eliminate(std::size_t columns, bool fully);

private:
    //! The pivots of these rows, which are cleared from the others among them.
    index_list
    eliminate_within(std::size_t first, std::size_t last, index_list& pivots, std::size_t columns);
    //! Clears the pivots of `group` from the rows of [from, rows()) outside it.
    void clear_pivots(const index_list& group,
                      const index_list& pivots,
                      std::size_t from,
                      bit_matrix& sums);

    std::size_t d_rows;
    std::size_t d_words;
    std::vector<std::uint64_t> d_data;
};

} // namespace gr::dwbf
