// SPDX-License-Identifier: GPL-3.0-or-later
// The format is described in docs/codes.md.
#include <gnuradio/dwbf/alist.h>

#include "code/number_lines.h"

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <numeric>
#include <system_error>

namespace gr::dwbf {
namespace {

//! The columns or the rows, as the file describes them.
struct side {
    const char* noun;
    std::uint32_t count = 0;
    std::uint32_t max_weight = 0;
    index_list weights;
    std::vector<index_list> lists;
};

class alist_parser
{
public:
    alist_parser(std::string_view text, const std::string& name, bool rows_first, bool pairs)
        : d_input(text, name),
          d_first(rows_first ? d_rows : d_columns),
          d_second(rows_first ? d_columns : d_rows),
          d_pairs(pairs)
    {
    }

    graph parse()
    {
        read_header();
        read_weights(d_first, d_second);
        read_weights(d_second, d_first);
        check_totals();
        read_lists(d_first, d_second);
        read_lists(d_second, d_first);
        if (std::uint32_t extra = 0; skip_padding(extra))
            d_input.refuse("found ", extra, " after the last ", d_second.noun, " list");
        return { d_columns.count, d_rows.lists };
    }

    bool names_field() const { return d_names_field; }

private:
    std::uint32_t number(const char* what)
    {
        std::uint32_t value = 0;
        if (!d_input.next_number(value))
            d_input.refuse("the file ends before ", what, "; it is truncated or not an alist");
        return value;
    }

    void check_size(std::uint64_t ones) const
    {
        try {
            check_matrix_size(d_rows.count, d_columns.count, ones);
        } catch (const std::invalid_argument& error) {
            d_input.refuse(error.what());
        }
    }

    void read_header()
    {
        d_first.count = number("the matrix's size");
        d_second.count = number("the matrix's size");
        check_size(0);
        if (d_input.left_on_line() == 1) {
            if (const auto field = number("the field size"); field != 2)
                d_input.refuse("the matrix is non-binary, over GF(", field,
                               "); only binary codes are supported");
            d_names_field = true;
        }
        d_first.max_weight = number("the greatest weights");
        d_second.max_weight = number("the greatest weights");
    }

    void read_weights(side& own, const side& other)
    {
        for (std::uint32_t i = 0; i < own.count; ++i) {
            const auto weight = number("the end of the weights");
            if (weight > other.count)
                d_input.refuse(own.noun, " ", i + 1, " has weight ", weight,
                               ", but the matrix has ", other.count, " ", other.noun, "s");
            if (weight > own.max_weight)
                d_input.refuse(own.noun, " ", i + 1, " has weight ", weight,
                               ", but the header gives ", own.max_weight, " as the greatest");
            own.weights.push_back(weight);
        }
    }

    void check_totals() const
    {
        const auto total = [](const side& s) {
            return std::accumulate(s.weights.begin(), s.weights.end(), std::uint64_t{ 0 });
        };
        check_size(total(d_columns));
        if (total(d_columns) != total(d_rows))
            d_input.refuse("the column weights add up to ", total(d_columns),
                           ", but the row weights to ", total(d_rows));
    }

    //! Leaves the next non-zero number untaken in `next`. False at the end of the file.
    bool skip_padding(std::uint32_t& next)
    {
        while (d_input.peek(next)) {
            if (next != 0)
                return true;
            d_input.next_number(next);
        }
        return false;
    }

    void read_lists(side& own, const side& other)
    {
        for (std::uint32_t i = 0; i < own.count; ++i) {
            index_list list;
            for (std::uint32_t next = 0; list.size() < own.weights[i];) {
                if (!skip_padding(next))
                    d_input.refuse("the file ends early: ", own.count - i, " ", own.noun,
                                   " lists are missing, of ", own.count);
                list.push_back(read_entry(own, i, other));
            }
            std::sort(list.begin(), list.end());
            if (const auto twice = std::adjacent_find(list.begin(), list.end());
                twice != list.end())
                d_input.refuse(own.noun, " ", i + 1, " lists ", other.noun, " ", *twice + 1,
                               " twice");
            own.lists.push_back(std::move(list));
        }
    }

    std::uint32_t read_entry(const side& own, std::uint32_t index, const side& other)
    {
        const auto entry = number("a list's end");
        if (entry > other.count)
            d_input.refuse(own.noun, " ", index + 1, " lists ", other.noun, " ", entry,
                           ", but the matrix has ", other.count, " ", other.noun, "s");
        if (d_pairs) {
            if (const auto value = number("a list's end"); value != 1)
                d_input.refuse(own.noun, " ", index + 1, " holds the value ", value,
                               "; a binary matrix has only ones");
        }
        // The totals agree, so the two sides are equal if one lies within the other.
        if (!other.lists.empty()) {
            const auto& back = other.lists[entry - 1];
            if (!std::binary_search(back.begin(), back.end(), index))
                d_input.refuse(own.noun, " ", index + 1, " lists ", other.noun, " ", entry,
                               ", but that ", other.noun, " does not list it");
        }
        return entry - 1;
    }

    number_lines d_input;
    side d_columns{ "column", 0, 0, {}, {} };
    side d_rows{ "row", 0, 0, {}, {} };
    side& d_first;
    side& d_second;
    bool d_pairs; //!< each index is followed by its value in the field
    bool d_names_field = false;
};

} // namespace

graph parse_alist(std::string_view text, const std::string& name, bool rows_first)
{
    alist_parser plain(text, name, rows_first, false);
    try {
        return plain.parse();
    } catch (const std::invalid_argument& fault) {
        // Files that name their field come both with and without the values.
        if (!plain.names_field())
            throw;
        try {
            return alist_parser(text, name, rows_first, true).parse();
        } catch (const std::invalid_argument&) {
            throw fault;
        }
    }
}

graph read_alist(const std::string& path, bool rows_first)
{
    const auto size = std::filesystem::file_size(path);
    if (size > max_file_bytes)
        fail(path, " has ", size, " bytes; the limit is ", max_file_bytes);
    std::ifstream file(path, std::ios::binary);
    std::string text(size, '\0');
    if (!file.read(text.data(), static_cast<std::streamsize>(size)))
        throw std::system_error(errno, std::generic_category(), path);
    return parse_alist(text, path, rows_first);
}

} // namespace gr::dwbf
