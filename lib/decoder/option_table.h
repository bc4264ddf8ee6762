// SPDX-License-Identifier: GPL-3.0-or-later
// Checks the value of an option.
#pragma once

#include <gnuradio/dwbf/options.h>

namespace gr::dwbf {

//! `value` in the option's own type. Refuses an unknown name or a value out of range.
option_value checked_option(const std::string& name, const option_value& value);

std::string comma_list(const std::vector<std::string>& words);

} // namespace gr::dwbf
