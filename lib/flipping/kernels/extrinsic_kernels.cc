// SPDX-License-Identifier: GPL-3.0-or-later
// Highway compiles this file once for each instruction set.
#include "flipping/kernels/dwbf_kernels.h"

#include "vector/highway_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "flipping/kernels/extrinsic_kernels.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include <hwy/highway.h>

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

namespace gr::dwbf::HWY_NAMESPACE {
frame_offer extrinsic_frame_offer(const code&, const settings&) { return {}; }
lane_offer extrinsic_lane_offer(const code&, const settings&) { return {}; }
} // namespace gr::dwbf::HWY_NAMESPACE

#else

#include "flipping/kernels/extrinsic_frame-inl.h"
#include "vector/offers-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

const char* extrinsic_obstacle(const graph& h)
{
    return h.max_check_degree() > layout::greatest_tag ? "a check has more than 127 bits" : nullptr;
}

frame_offer extrinsic_frame_offer(const code& c, const settings& s)
{
    if (const char* obstacle = extrinsic_obstacle(c.h()))
        return frame_offer::refuse(obstacle);
    return offer_frame_layout<extrinsic_frame>(c, s, true);
}

lane_offer extrinsic_lane_offer(const code& c, const settings& s)
{
    if (const char* obstacle = extrinsic_obstacle(c.h()))
        return lane_offer::refuse(obstacle);
    return s.fixed_point() ? offer_lane_layout<extrinsic_kernel<byte_ratios, false>>(c, s)
                           : offer_lane_layout<extrinsic_kernel<float_ratios, false>>(c, s);
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

#if HWY_ONCE
namespace gr::dwbf {

HWY_EXPORT(extrinsic_frame_offer);
HWY_EXPORT(extrinsic_lane_offer);

frame_offer offer_extrinsic_frame(const code& c, const settings& s, const target& t)
{
    return HWY_DISPATCH_TABLE(extrinsic_frame_offer)[t.index](c, s);
}

lane_offer offer_extrinsic_lanes(const code& c, const settings& s, const target& t)
{
    return HWY_DISPATCH_TABLE(extrinsic_lane_offer)[t.index](c, s);
}

} // namespace gr::dwbf
#endif
