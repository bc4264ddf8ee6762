// SPDX-License-Identifier: GPL-3.0-or-later
// The vector kernels of the bit-flipping decoders.
#pragma once

#include "flipping/dwbf_variant.h"
#include "vector/kernel_offer.h"

namespace gr::dwbf {

// The paper's decoders. Lanes also run the older functions of weight_source.
frame_offer offer_dwbf_frame(const code& c, const settings& s, dwbf_variant v, const target& t);
lane_offer offer_dwbf_lanes(const code& c, const settings& s, dwbf_variant v, const target& t);

// DWBF-X.
frame_offer offer_extrinsic_frame(const code& c, const settings& s, const target& t);
lane_offer offer_extrinsic_lanes(const code& c, const settings& s, const target& t);

} // namespace gr::dwbf
