// SPDX-License-Identifier: GPL-3.0-or-later
// Column weights 4 and 32 carry the paper's values. The others come from simulation;
// docs/decoders.md gives the codes and the method.
#include "decode/defaults.h"

#include <algorithm>
#include <cmath>

namespace gr::dwbf {
namespace {

//! The paper's two codes stand at 6 and 32.
constexpr double large_row_weight = 16;
//! Loops are rare from this column weight on.
constexpr double large_column_weight = 10;

double dwbf_alpha(const code_shape& shape, const std::string& rule, char schedule)
{
    if (schedule == 'A' && rule == "M2")
        return shape.by_weight(
            { { 3, 0.85 }, { 4, 0.58 }, { 6, 0.47 }, { 16, 0.35 }, { 32, 0.33 } });
    if (schedule == 'A')
        return shape.by_weight(
            { { 3, 1 }, { 4, rule == "S" ? 0.68 : 0.7 }, { 5, 0.72 }, { 16, 0.42 }, { 32, 0.33 } });
    // A column of weight 1 only echoes its one check, so it gets less than one of weight 2.
    if (rule == "S")
        return shape.by_weight({ { 1, 0.45 },
                                 { 2, 0.6 },
                                 { 3, 0.55 },
                                 { 4, schedule == 'B' ? 0.44 : 0.35 },
                                 { 32, 0.12 } });
    const double at_3 = schedule == 'F' ? 0.43 : rule == "M2" ? 0.46 : 0.49;
    const double at_4 = schedule == 'F' && rule != "M2" ? 0.37 : 0.35;
    return shape.by_weight(
        { { 1, 0.45 }, { 2, 0.53 }, { 3, at_3 }, { 4, at_4 }, { 5, 0.34 }, { 8, 0.3 } });
}

} // namespace

code_shape::code_shape(const code& c)
    : column_weight(static_cast<double>(c.h().edges()) / c.h().bits()),
      row_weight(static_cast<double>(c.h().edges()) / c.m()),
      max_column_weight(c.h().max_bit_degree()),
      regular(column_weight == max_column_weight),
      redundancy(c.h().bits() - c.k())
{
    double inverses = 0;
    for (std::uint32_t bit = 0; bit < c.h().bits(); ++bit)
        inverses += 1.0 / std::max(c.h().checks_of(bit).size(), 1U);
    harmonic_column_weight = c.h().bits() / inverses;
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

options default_dwbf_alpha(const code_shape& shape, const std::string& rule, char schedule)
{
    if (shape.regular)
        return { { "alpha", dwbf_alpha(shape, rule, schedule) } };
    auto regular = shape;
    // Schedule A does better with one alpha, set by the light columns.
    regular.column_weight = shape.harmonic_column_weight;
    if (schedule == 'A')
        return { { "alpha", dwbf_alpha(regular, rule, schedule) } };
    number_list by_weight;
    for (std::uint32_t weight = 1; weight <= shape.max_column_weight; ++weight) {
        regular.column_weight = weight;
        by_weight.push_back(dwbf_alpha(regular, rule, schedule));
    }
    while (by_weight.size() > 1 && by_weight.back() == by_weight[by_weight.size() - 2])
        by_weight.pop_back();
    return { { "alpha_by_weight", by_weight } };
}

double default_intensity_threshold(const code_shape& shape, const std::string& function)
{
    if (function == "DWBF-A")
        return std::round(shape.by_weight({ { 16, 1 }, { 32, 4 } }));
    if (function == "DWBF-B" || function == "DWBF-F")
        return 1;
    if (function == "GDBF" || function == "NGDBF")
        return std::round(shape.by_weight({ { 4, 1 }, { 32, 10 } }));
    return std::round(shape.by_weight({ { 4, 5 }, { 32, 16 } }));
}

number_list default_theta(const code_shape& shape)
{
    return { 3, 2, shape.row_weight < large_row_weight ? 1.0 : 0.0 };
}

bool default_break_loops(const code_shape& shape,
                         const std::string& rule,
                         const std::string& function)
{
    if (rule == "AT")
        return true;
    const bool needless = rule == "S" || function == "DWBF-F" || function == "NGDBF" ||
                          (rule == "M2" && function == "DWBF-B");
    return !needless && shape.column_weight < large_column_weight;
}

double default_min_sum_alpha(const code_shape& shape)
{
    return shape.by_weight({ { 3, 0.8 }, { 4, 0.75 }, { 6, 0.61 }, { 16, 0.38 }, { 32, 0.25 } });
}

} // namespace gr::dwbf
