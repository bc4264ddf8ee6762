// SPDX-License-Identifier: GPL-3.0-or-later
// Builds the text of an error, and throws it.
#pragma once

#include <algorithm>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>

namespace gr::dwbf {

template <class... Parts>
std::string join(const Parts&... parts)
{
    std::ostringstream text;
    text.imbue(std::locale::classic());
    (text << ... << parts);
    return text.str();
}

//! The start of a text from outside, whose bytes must not reach a terminal as control codes.
inline std::string printable(std::string_view word, std::size_t length)
{
    std::string text(word.substr(0, length));
    std::replace_if(text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
    return text;
}

inline std::string lower_case(std::string text)
{
    for (auto& c : text)
        c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return text;
}

//! Refuses a caller's input. Python sees a ValueError.
template <class... Parts>
[[noreturn]] void fail(const Parts&... parts)
{
    throw std::invalid_argument(join(parts...));
}

template <class Pointer>
Pointer required(Pointer pointer, const char* what)
{
    if (!pointer)
        fail("expected ", what, ", but got none");
    return pointer;
}

} // namespace gr::dwbf
