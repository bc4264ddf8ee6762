// SPDX-License-Identifier: GPL-3.0-or-later
// The engines that one check rule of message passing offers.
#pragma once

#include "vector/kernel_offer.h"

namespace gr::dwbf {

//! The engines of one check rule. Each file in rules/ defines one function that gives these.
struct check_rule {
    std::unique_ptr<frame_engine> (*scalar)(const code&, const settings&) = nullptr;
    frame_offer (*within_frame)(const code&, const settings&) = nullptr;
    lane_offer (*in_lanes)(const code&, const settings&) = nullptr;
};

} // namespace gr::dwbf
