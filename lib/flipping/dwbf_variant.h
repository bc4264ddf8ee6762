// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/dwbf/options.h>

namespace gr::dwbf {

//! Which checks get new weights after the flips.
enum class dwbf_schedule : std::uint8_t { a, b, full };

//! Which of the paper's decoders a kernel runs.
struct dwbf_variant {
    dwbf_schedule schedule;
    selection_kind selection;
};

} // namespace gr::dwbf
