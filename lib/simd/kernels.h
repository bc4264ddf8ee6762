// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/engine.h"
#include "simd/layout.h"
#include "simd/targets.h"

#include <memory>

namespace gr::dwbf {

//! The vector kernels of one instruction set. Engines keep references to their arguments.
struct kernel_set {
    std::uint32_t vector_bytes = 0; //!< 0 if there are no vector instructions
    std::unique_ptr<frame_engine> (*dwbf_frame)(const code&,
                                                const settings&,
                                                const layout&) = nullptr;
    std::unique_ptr<lane_engine> (*dwbf_lanes)(const code&,
                                               const settings&,
                                               const layout&) = nullptr;
    std::unique_ptr<lane_engine> (*min_sum_lanes)(const code&,
                                                  const settings&,
                                                  const layout&) = nullptr;
};

kernel_set kernels_for(const target& t);

/*!
 * M1-DWBF-F at Delta = 0 needs no record of which bit is a check's weakest: its weights
 * are always fresh, so a bit knows by its own magnitude.
 */
inline bool needs_tags(const settings& s)
{
    return s.rule != "M1" || s.function != "DWBF-F" || s.real("threshold") != 0 ||
           s.flag("break_loops");
}

} // namespace gr::dwbf
