// SPDX-License-Identifier: GPL-3.0-or-later
// Which algorithm runs for "auto".
#pragma once

#include "decoder/algorithms.h"

namespace gr::dwbf {

bool is_automatic(const std::string& name);

inline constexpr const char* automatic_algorithm = "auto";

//! The row that a name or "auto" stands for.
const algorithm& choose_algorithm(const std::string& name, const options& given);

//! Whether min* gets a quick start, where no caller named it.
bool gains_by_quick_start(const code& c, const settings& s);

} // namespace gr::dwbf
