// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

namespace gr::dwbf {

template <class... Parts>
std::string join(const Parts&... parts)
{
    std::ostringstream text;
    text.imbue(std::locale::classic());
    (text << ... << parts);
    return text.str();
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
