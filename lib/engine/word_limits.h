// SPDX-License-Identifier: GPL-3.0-or-later
// The word widths that a user can set for fixed point.
#pragma once

#include <array>
#include <gnuradio/dwbf/options.h>

namespace gr::dwbf {

//! The greatest magnitudes of a fixed-point decoder's three kinds of word.
struct word_limits {
    int input;
    int weight; //!< or a message
    int energy; //!< or a belief

    //! These, where the options give no other width. A weight has no sign, and the others have.
    word_limits unless_given(const settings& s) const
    {
        const auto limit = [&](const char* option, int sign_bits, int usual) {
            return s.has(option) ? (1 << (s.integer(option) - sign_bits)) - 1 : usual;
        };
        return { limit("input_bits", 1, input), limit("weight_bits", 0, weight),
                 limit("energy_bits", 1, energy) };
    }
};

//! The options that set them. They have no defaults.
inline constexpr std::array word_options{ "step", "input_bits", "weight_bits", "energy_bits" };

} // namespace gr::dwbf
