// SPDX-License-Identifier: GPL-3.0-or-later
// Highway compiles this file once for each instruction set.
#include "simd/kernels.h"

#include "simd/highway_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/kernels.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include <hwy/highway.h>

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

namespace gr::dwbf::HWY_NAMESPACE {
kernel_set make_kernel_set() { return {}; }
} // namespace gr::dwbf::HWY_NAMESPACE

#else

#include "simd/dwbf_frame-inl.h"
#include "simd/lane_scheduler-inl.h"
#include "simd/min_sum_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

std::unique_ptr<frame_engine> make_dwbf_frame(const code& c, const settings& s, const layout& l)
{
    return std::make_unique<dwbf_frame>(c, s, l);
}

template <class Fixed, class Float>
std::unique_ptr<lane_engine> make_lanes(const code& c, const settings& s, const layout& l)
{
    if (s.fixed_point())
        return std::make_unique<lane_scheduler<Fixed>>(c, s, l);
    return std::make_unique<lane_scheduler<Float>>(c, s, l);
}

kernel_set make_kernel_set()
{
    return { lanes_of<std::int8_t>, make_dwbf_frame,
             make_lanes<dwbf_lanes<fixed_dwbf>, dwbf_lanes<float_dwbf>>,
             make_lanes<min_sum_lanes<fixed_beliefs>, min_sum_lanes<float_beliefs>> };
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

#if HWY_ONCE
namespace gr::dwbf {

HWY_EXPORT(make_kernel_set);

kernel_set kernels_for(const target& t) { return HWY_DISPATCH_TABLE(make_kernel_set)[t.index](); }

} // namespace gr::dwbf
#endif
