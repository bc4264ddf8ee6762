// SPDX-License-Identifier: GPL-3.0-or-later
// Splits a text into lines of whole numbers, for the matrix readers.
#pragma once

#include "code/fail.h"

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace gr::dwbf {

//! Reads text as lines of whole numbers, past a title and comments.
class number_lines
{
public:
    number_lines(std::string_view text, std::string name);

    //! Moves to the next line that holds numbers. False at the end of the text.
    bool next_line();
    const std::vector<std::int32_t>& line() const { return d_numbers; }
    std::size_t line_number() const { return d_line; }

    //! The next number, on this line or a later one, which must not be negative.
    //! False at the end of the text.
    bool next_number(std::uint32_t& number);
    //! The next number without taking it.
    bool peek(std::uint32_t& number);
    //! How many numbers of the current line are not yet taken.
    std::size_t left_on_line() const { return d_numbers.size() - d_taken; }

    //! Throws std::invalid_argument with the file's name and the current line.
    template <class... Parts>
    [[noreturn]] void refuse(const Parts&... parts) const
    {
        fail(d_name, ", line ", d_line_with_numbers, ": ", parts...);
    }

private:
    void split(std::string_view line);

    std::string_view d_rest;
    std::string d_name;
    std::size_t d_line = 0;
    std::size_t d_line_with_numbers = 1;
    bool d_past_title = false;
    std::vector<std::int32_t> d_numbers;
    std::size_t d_taken = 0;
};

} // namespace gr::dwbf
