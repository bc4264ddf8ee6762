// SPDX-License-Identifier: GPL-3.0-or-later
// DVB's way to write a matrix (EN 302 307-1, 5.3.2).
#pragma once

#include <gnuradio/dwbf/graph.h>

namespace gr::dwbf {

/*!
 * Each line stands for 360 information bits. Bit j of them is in the checks x + j q, for every
 * address x of the line, where q is the number of checks over 360. The parity bits form a
 * staircase.
 */
graph from_address_table(const std::vector<index_list>& lines, std::uint32_t n);

} // namespace gr::dwbf
