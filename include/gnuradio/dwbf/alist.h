// SPDX-License-Identifier: GPL-3.0-or-later
// Reading parity-check matrices in MacKay's alist format.
#pragma once

#include <gnuradio/dwbf/graph.h>

#include <string>
#include <string_view>

namespace gr::dwbf {

inline constexpr std::size_t max_file_bytes = std::size_t{ 256 } << 20;

/*!
 * \brief Parses MacKay's alist format: columns first, padded with zeros or not.
 *
 * Lists may be unsorted. Comments (#, %), blank lines, a title, a field size of 2 and
 * commas or semicolons between numbers are accepted.
 *
 * \param name what error messages call the text
 * \param rows_first the file gives the row count, weights and lists before the columns'
 * \throws std::invalid_argument naming the line and the fault
 */
graph parse_alist(std::string_view text, const std::string& name, bool rows_first = false);

//! Reads an ASCII or UTF-8 alist file. Throws std::system_error if it cannot be read.
graph read_alist(const std::string& path, bool rows_first = false);

//! The lines of a text that hold numbers.
struct number_table {
    std::vector<std::int32_t> numbers;
    index_list line_ends;    //!< into `numbers`
    index_list line_numbers; //!< in the text, from 1
};

//! Reads up to `lines` lines of whole numbers as parse_alist() does, for other formats.
number_table read_numbers(std::string_view text, const std::string& name, std::size_t lines);

} // namespace gr::dwbf
