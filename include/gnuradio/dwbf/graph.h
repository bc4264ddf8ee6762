// SPDX-License-Identifier: GPL-3.0-or-later
// A parity-check matrix, as lists of each check's bits and each bit's checks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::dwbf {

//! The largest parity-check matrix that the module takes.
inline constexpr std::size_t max_columns = 262144;
inline constexpr std::size_t max_rows = 262144;
inline constexpr std::size_t max_ones = 16000000;

//! Throws std::invalid_argument if a matrix of this size is empty or beyond the limits.
void check_matrix_size(std::uint64_t rows, std::uint64_t columns, std::uint64_t ones);

using index_list = std::vector<std::uint32_t>;

//! A view of consecutive indices, owned by someone else.
class index_range
{
public:
    index_range(const std::uint32_t* first, const std::uint32_t* last)
        : d_first(first), d_last(last)
    {
    }

    const std::uint32_t* begin() const { return d_first; }
    const std::uint32_t* end() const { return d_last; }
    std::uint32_t size() const { return static_cast<std::uint32_t>(d_last - d_first); }
    bool empty() const { return d_first == d_last; }
    std::uint32_t operator[](std::size_t i) const { return d_first[i]; }

private:
    const std::uint32_t* d_first;
    const std::uint32_t* d_last;
};

/*!
 * \brief The Tanner graph of a binary parity-check matrix H.
 *
 * Rows are checks and columns are bits. Every neighbour list ascends, whatever the
 * order of the input. Edges are numbered check by check.
 */
class graph
{
public:
    //! From compressed rows: check m holds bits[row_starts[m] .. row_starts[m + 1]).
    graph(std::size_t columns, index_list row_starts, index_list bits);
    //! From a list of bits for each check. Both throw std::invalid_argument for a bad index.
    graph(std::size_t columns, const std::vector<index_list>& rows);

    //! The columns, rows and ones of H.
    std::uint32_t bits() const { return size_of(d_column_starts) - 1; }
    std::uint32_t checks() const { return size_of(d_row_starts) - 1; }
    std::uint32_t edges() const { return size_of(d_row_bits); }

    //! The bits in a check: the paper's N(m).
    index_range bits_of(std::uint32_t check) const
    {
        return slice(d_row_bits, d_row_starts, check);
    }
    //! The checks that a bit is in: the paper's M(n).
    index_range checks_of(std::uint32_t bit) const
    {
        return slice(d_column_checks, d_column_starts, bit);
    }
    //! The numbers of a bit's edges, in the order of checks_of().
    index_range edges_of(std::uint32_t bit) const
    {
        return slice(d_column_edges, d_column_starts, bit);
    }
    //! The number of a check's first edge; its others follow.
    std::uint32_t first_edge(std::uint32_t check) const { return d_row_starts[check]; }

    //! The most ones in any column, and in any row.
    std::uint32_t max_bit_degree() const { return d_max_bit_degree; }
    std::uint32_t max_check_degree() const { return d_max_check_degree; }

    //! The compressed rows, as the constructor takes them.
    const index_list& row_starts() const { return d_row_starts; }
    const index_list& row_bits() const { return d_row_bits; }

    //! The parity of one check over a word of one bit per byte.
    std::uint8_t parity(std::uint32_t check, const std::uint8_t* word) const
    {
        std::uint8_t sum = 0;
        for (const auto bit : bits_of(check))
            sum ^= word[bit];
        return sum;
    }

    //! The graph whose column i is this graph's column columns[i].
    graph select_columns(const index_list& columns) const;

private:
    static std::uint32_t size_of(const index_list& list)
    {
        return static_cast<std::uint32_t>(list.size());
    }
    static index_range slice(const index_list& values, const index_list& starts, std::uint32_t node)
    {
        return { values.data() + starts[node], values.data() + starts[node + 1] };
    }
    void sort_rows(std::size_t columns);
    void index_columns(std::size_t columns);

    index_list d_row_starts;
    index_list d_row_bits;
    index_list d_column_starts;
    index_list d_column_checks;
    index_list d_column_edges;
    std::uint32_t d_max_bit_degree = 0;
    std::uint32_t d_max_check_degree = 0;
};

/*!
 * \brief H as a grid of circulants, its rows in any order.
 *
 * Check rows[b * size + i] is row i of block row b.
 */
struct circulant_structure {
    std::uint32_t size = 0; //!< Z; 0 if H has no such structure
    index_list rows;
};

//! Finds the largest circulant size, 4 or more, that H's columns allow as they stand.
circulant_structure find_circulants(const graph& h);

//! The length of the shortest cycle, or 0 if there is none.
std::uint32_t girth(const graph& h);

} // namespace gr::dwbf
