// SPDX-License-Identifier: GPL-3.0-or-later
// Splits a text into lines of whole numbers, for the matrix readers.
#include "code/number_lines.h"

#include <gnuradio/dwbf/alist.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace gr::dwbf {
namespace {

constexpr std::string_view separators = " \t,;\"\f\v\x1a";
constexpr std::size_t most_numbers = 2 * max_ones + 2 * (max_columns + max_rows);
constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

//! These start as comments do.
constexpr std::array<std::string_view, 7> spreadsheet_errors{ "#N/A",    "#DIV/0!", "#REF!",
                                                              "#VALUE!", "#NAME?",  "#NUM!",
                                                              "#NULL!" };

bool is_separator(char c)
{
    return c <= ';' && (c < '0' || c > '9') && separators.find(c) != std::string_view::npos;
}

//! Takes "12", "+12", "12.0" and "1.2e+01". Gives NaN for what is no number.
double parse_number(std::string_view word)
{
    if (word.size() == 1 && word[0] >= '0' && word[0] <= '9')
        return word[0] - '0';
    if (word.front() == '+')
        word.remove_prefix(1);
    double number = HUGE_VAL;
#ifdef __cpp_lib_to_chars
    const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), number);
    return error != std::errc::invalid_argument && stop == word.data() + word.size() ? number : NAN;
#else // libc++ has it for whole numbers only.
    std::istringstream text{ std::string(word) };
    text.imbue(std::locale::classic());
    return text >> number && text.eof() ? number : NAN;
#endif
}

} // namespace

number_lines::number_lines(std::string_view text, std::string name)
    : d_rest(text), d_name(std::move(name))
{
    if (d_rest.substr(0, byte_order_mark.size()) == byte_order_mark)
        d_rest.remove_prefix(byte_order_mark.size());
}

bool number_lines::next_line()
{
    d_numbers.clear();
    d_taken = 0;
    while (d_numbers.empty() && !d_rest.empty()) {
        const auto* stop = std::find_if(d_rest.begin(), d_rest.end(),
                                        [](char c) { return c == '\n' || c == '\r'; });
        const auto line = d_rest.substr(0, stop - d_rest.begin());
        d_rest.remove_prefix(line.size());
        d_rest.remove_prefix(d_rest.substr(0, 2) == "\r\n" ? 2
                                                           : std::min<size_t>(1, d_rest.size()));
        ++d_line;
        const auto comment = std::min({ line.find('#'), line.find('%'), line.size() });
        for (const auto error : spreadsheet_errors)
            if (line.substr(comment, error.size()) == error)
                fail(d_name, ", line ", d_line, ": a cell holds the spreadsheet error ", error);
        split(line.substr(0, comment));
    }
    d_past_title = true;
    return !d_numbers.empty();
}

void number_lines::split(std::string_view line)
{
    const auto* const end = line.end();
    for (const auto* start = std::find_if_not(line.begin(), end, is_separator); start != end;) {
        const auto* stop = std::find_if(start, end, is_separator);
        const auto word = line.substr(start - line.begin(), stop - start);
        start = std::find_if_not(stop, end, is_separator);

        const double number = parse_number(word);
        if (std::isnan(number) && !d_past_title) {
            d_numbers.clear();
            return;
        }
        d_line_with_numbers = d_line;
        if (!(std::abs(number) <= INT32_MAX) || number != static_cast<std::int32_t>(number))
            refuse("expected a whole number of at most 2147483647, found '", printable(word, 20),
                   "'");
        if (d_numbers.size() == most_numbers)
            refuse("the line holds more numbers than a matrix at the limit of ", max_ones, " ones");
        d_numbers.push_back(static_cast<std::int32_t>(number));
    }
}

bool number_lines::peek(std::uint32_t& number)
{
    if (left_on_line() == 0 && !next_line())
        return false;
    if (d_numbers[d_taken] < 0)
        refuse("expected a count or an index, found ", d_numbers[d_taken]);
    number = d_numbers[d_taken];
    return true;
}

bool number_lines::next_number(std::uint32_t& number)
{
    if (!peek(number))
        return false;
    ++d_taken;
    return true;
}

number_table read_numbers(std::string_view text, const std::string& name, std::size_t lines)
{
    number_table table;
    std::size_t not_zero = 0;
    for (number_lines input(text, name); table.line_numbers.size() < lines && input.next_line();) {
        const auto& line = input.line();
        not_zero += std::count_if(line.begin(), line.end(), [](auto x) { return x > 0; });
        if (not_zero > 3 * max_ones + 3)
            input.refuse("the file holds more than the limit of ", max_ones, " ones");
        table.numbers.insert(table.numbers.end(), line.begin(), line.end());
        table.line_ends.push_back(static_cast<std::uint32_t>(table.numbers.size()));
        table.line_numbers.push_back(static_cast<std::uint32_t>(input.line_number()));
    }
    return table;
}

} // namespace gr::dwbf
