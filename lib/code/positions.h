// SPDX-License-Identifier: GPL-3.0-or-later
// Chooses which columns of H carry the information.
#pragma once

#include <gnuradio/dwbf/code.h>

namespace gr::dwbf {

//! The columns of H that carry information under this rule, in the order of the bits.
index_list choose_positions(const graph& h, position_rule rule);

} // namespace gr::dwbf
