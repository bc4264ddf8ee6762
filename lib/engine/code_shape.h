// SPDX-License-Identifier: GPL-3.0-or-later
// The few numbers about a code from which the defaults are chosen.
#pragma once

#include <gnuradio/dwbf/code.h>

#include <initializer_list>

namespace gr::dwbf {

//! The properties of a code that the default options depend on.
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
    double rate = 0.5; //!< without repetitions
    std::uint32_t punctured = 0;
    std::uint32_t light_columns = 0; //!< those sent that have a weight of 2 or less
    bool has_weak_codewords = false; //!< so many have weight 1 that flipping ends at wrong words
    bool needs_messages = false;     //!< the paper's decoders do badly on it
};

} // namespace gr::dwbf
