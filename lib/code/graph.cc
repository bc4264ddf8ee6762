// SPDX-License-Identifier: GPL-3.0-or-later
// A parity-check matrix, as lists of each check's bits and each bit's checks.
#include <gnuradio/dwbf/graph.h>

#include "code/fail.h"

#include <algorithm>
#include <numeric>

namespace gr::dwbf {

void check_matrix_size(std::uint64_t rows, std::uint64_t columns, std::uint64_t ones)
{
    if (rows == 0 || columns == 0)
        fail("the matrix is empty: ", rows, " rows and ", columns, " columns");
    if (columns > max_columns)
        fail("the matrix has ", columns, " columns; the limit is ", max_columns);
    if (rows > max_rows)
        fail("the matrix has ", rows, " rows; the limit is ", max_rows);
    if (ones > max_ones)
        fail("the matrix has ", ones, " ones; the limit is ", max_ones);
}

graph::graph(std::size_t columns, index_list row_starts, index_list bits)
    : d_row_starts(std::move(row_starts)), d_row_bits(std::move(bits))
{
    if (d_row_starts.empty() || d_row_starts.front() != 0 ||
        d_row_starts.back() != d_row_bits.size() ||
        !std::is_sorted(d_row_starts.begin(), d_row_starts.end()))
        fail("row starts must rise from 0 to the number of ones");
    sort_rows(columns);
    index_columns(columns);
}

graph::graph(std::size_t columns, const std::vector<index_list>& rows) : d_row_starts{ 0 }
{
    for (const auto& row : rows) {
        d_row_bits.insert(d_row_bits.end(), row.begin(), row.end());
        d_row_starts.push_back(size_of(d_row_bits));
    }
    sort_rows(columns);
    index_columns(columns);
}

void graph::sort_rows(std::size_t columns)
{
    check_matrix_size(d_row_starts.size() - 1, columns, d_row_bits.size());
    for (std::uint32_t check = 0; check < checks(); ++check) {
        const auto first = d_row_bits.begin() + d_row_starts[check];
        const auto last = d_row_bits.begin() + d_row_starts[check + 1];
        std::sort(first, last);
        if (first != last && *(last - 1) >= columns)
            fail("row ", check, " lists column ", *(last - 1), ", but the matrix has ", columns,
                 " columns");
        if (const auto twice = std::adjacent_find(first, last); twice != last)
            fail("row ", check, " lists column ", *twice, " twice");
        d_max_check_degree = std::max(d_max_check_degree, bits_of(check).size());
    }
}

void graph::index_columns(std::size_t columns)
{
    d_column_starts.assign(columns + 1, 0);
    for (const auto bit : d_row_bits)
        d_max_bit_degree = std::max(d_max_bit_degree, ++d_column_starts[bit + 1]);
    std::partial_sum(d_column_starts.begin(), d_column_starts.end(), d_column_starts.begin());

    d_column_checks.resize(edges());
    d_column_edges.resize(edges());
    index_list next = d_column_starts;
    for (std::uint32_t check = 0; check < checks(); ++check) {
        for (auto edge = d_row_starts[check]; edge < d_row_starts[check + 1]; ++edge) {
            const auto place = next[d_row_bits[edge]]++;
            d_column_checks[place] = check;
            d_column_edges[place] = edge;
        }
    }
}

graph graph::select_columns(const index_list& columns) const
{
    std::vector<index_list> rows(checks());
    for (std::uint32_t column = 0; column < columns.size(); ++column)
        for (const auto check : checks_of(columns[column]))
            rows[check].push_back(column);
    return { columns.size(), rows };
}

} // namespace gr::dwbf
