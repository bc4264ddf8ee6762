// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/dwbf/graph.h>

#include <limits>

namespace gr::dwbf {

inline constexpr auto no_index = std::numeric_limits<std::uint32_t>::max();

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

    //! Adds row `from` to row `to`. Row `from` must be zero before column `first`.
    void add_row(std::size_t to, std::size_t from, std::size_t first = 0);

    /*!
     * Row reduction with the leftmost pivots among the first `columns` columns.
     * Returns each row's pivot, or no_index for a row that became zero there.
     * With `fully`, a pivot is the only one in its column.
     */
    index_list eliminate(std::size_t columns, bool fully);

private:
    std::size_t d_rows;
    std::size_t d_words;
    std::vector<std::uint64_t> d_data;
};

} // namespace gr::dwbf
