// SPDX-License-Identifier: GPL-3.0-or-later
// Tells the vector kernels which bit-flipping decoder to run.
#pragma once

#include <gnuradio/dwbf/options.h>

namespace gr::dwbf {

//! Which checks get new weights after the flips.
enum class dwbf_schedule : std::uint8_t { a, b, full };

//! Where a check's weight comes from.
enum class weight_source : std::uint8_t {
    dynamic,         //!< DWBF
    least,           //!< WBF and MWBF: the channel's least magnitude in the check
    least_of_others, //!< IMWBF
    none,            //!< GDBF: every weight is 1
};

//! Which flipping decoder a kernel runs.
struct dwbf_variant {
    dwbf_schedule schedule{};
    selection_kind selection{};
    weight_source weights = weight_source::dynamic;
};

// Static weights are whole multiples of a grid as fine as a float near the mean, so a sum
// that follows the flips never drifts from one made afresh.
inline constexpr double weight_grid = 0x1p-24;
inline constexpr float heaviest_static_weight = 0x1p20F;
//! Gradient descent works about 4 dB above a code's threshold.
inline constexpr double gradient_need = 2.5;

} // namespace gr::dwbf
