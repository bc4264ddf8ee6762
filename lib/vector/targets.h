// SPDX-License-Identifier: GPL-3.0-or-later
// The choice of an instruction set, per object and without Highway's global state.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace gr::dwbf {

struct target {
    std::string name;
    std::size_t index;          //!< into a table made by HWY_EXPORT
    std::uint32_t vector_bytes; //!< 0 if there are no vector instructions
};

//! Takes "auto" or a name from instruction_sets().
target find_target(const std::string& name);

} // namespace gr::dwbf
