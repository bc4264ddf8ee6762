// SPDX-License-Identifier: GPL-3.0-or-later
// The values that options take from a code's degrees.
#pragma once

#include <gnuradio/dwbf/options.h>

#include <initializer_list>

namespace gr::dwbf {

struct code_shape {
    code_shape() = default;
    explicit code_shape(const code& c);

    /*!
     * A value known at some column weights, given as (weight, value) in ascending order.
     * It is linear in the logarithm of the weight between them, and level beyond.
     */
    double by_weight(std::initializer_list<std::pair<double, double>> known) const;

    double column_weight = 4; //!< the mean
    double harmonic_column_weight = 4;
    double row_weight = 6; //!< the mean
    std::uint32_t max_column_weight = 4;
    bool regular = true; //!< in its columns
    std::uint32_t redundancy = 0;
};

//! alpha, or alpha_by_weight on an irregular code.
options default_dwbf_alpha(const code_shape& shape, const std::string& rule, char schedule);
double default_intensity_threshold(const code_shape& shape, const std::string& function);
number_list default_theta(const code_shape& shape);
bool default_break_loops(const code_shape& shape,
                         const std::string& rule,
                         const std::string& function);
double default_min_sum_alpha(const code_shape& shape);

} // namespace gr::dwbf
