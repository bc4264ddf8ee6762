// SPDX-License-Identifier: GPL-3.0-or-later
// The few numbers about a code from which the defaults are chosen.
#include "engine/code_shape.h"

#include <algorithm>
#include <cmath>

namespace gr::dwbf {

code_shape::code_shape(const code& c)
    : column_weight(static_cast<double>(c.h().edges()) / c.h().bits()),
      row_weight(static_cast<double>(c.h().edges()) / c.m()),
      max_column_weight(c.h().max_bit_degree()),
      regular(column_weight == max_column_weight),
      redundancy(c.h().bits() - c.k()),
      rate(static_cast<double>(c.k()) / c.sent_columns()),
      punctured(c.punctured())
{
    double inverses = 0;
    for (std::uint32_t bit = 0; bit < c.h().bits(); ++bit)
        inverses += 1.0 / std::max(c.h().checks_of(bit).size(), 1U);
    harmonic_column_weight = c.h().bits() / inverses;
    std::uint32_t single_columns = 0;
    for (std::uint32_t bit = 0; bit < c.sent_columns(); ++bit) {
        light_columns += c.h().checks_of(bit).size() <= 2 ? 1 : 0;
        single_columns += c.h().checks_of(bit).size() == 1 ? 1 : 0;
    }
    has_weak_codewords = 4 * single_columns >= c.sent_columns();
    needs_messages = punctured > 0 || 10 * light_columns >= c.sent_columns();
}

double code_shape::by_weight(std::initializer_list<std::pair<double, double>> known) const
{
    const auto* above = std::find_if(
        known.begin(), known.end(), [&](const auto& point) { return point.first > column_weight; });
    if (above == known.begin())
        return above->second;
    const auto* below = above - 1;
    if (above == known.end())
        return below->second;
    const double share =
        std::log(column_weight / below->first) / std::log(above->first / below->first);
    // Rounding hides the last bits of log(), which differ between platforms.
    return std::round(1e4 * (below->second + share * (above->second - below->second))) / 1e4;
}

} // namespace gr::dwbf
