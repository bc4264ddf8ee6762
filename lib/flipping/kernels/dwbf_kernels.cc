// SPDX-License-Identifier: GPL-3.0-or-later
// Highway compiles this file once for each instruction set.
#include "flipping/kernels/dwbf_kernels.h"

#include "vector/highway_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "flipping/kernels/dwbf_kernels.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include <hwy/highway.h>

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

namespace gr::dwbf::HWY_NAMESPACE {
frame_offer dwbf_frame_offer(const code&, const settings&, dwbf_variant) { return {}; }
lane_offer dwbf_lane_offer(const code&, const settings&, dwbf_variant) { return {}; }
} // namespace gr::dwbf::HWY_NAMESPACE

#else

#include "flipping/kernels/dwbf_frame-inl.h"
#include "vector/offers-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

//! What keeps these settings from both kernels; null if nothing does.
const char* dwbf_obstacle(const graph& h, const settings& s, dwbf_variant v)
{
    const bool m2 = v.selection == selection_kind::intensity;
    if (!m2 && v.selection != selection_kind::single && v.selection != selection_kind::threshold)
        return "the algorithm has none";
    if (s.has("eta") && s.real("eta") != 0)
        return "eta is not 0";
    if (needs_tags(s, v) &&
        std::max(h.max_bit_degree(), h.max_check_degree()) > layout::greatest_tag)
        return "a row or a column has more than 127 ones";
    if (2 * INT8_MAX * h.max_bit_degree() > INT16_MAX)
        return "a column's weights do not fit 16 bits";
    if (!s.fixed_point())
        return nullptr;
    if (const auto limits = dwbf_limits(h, s); std::max(limits.input, limits.energy) > INT8_MAX)
        return "the input or the energies have more than 8 bits";
    for (std::uint32_t weight = 1; weight <= h.max_bit_degree(); ++weight)
        if (fixed_alpha(s.alpha_for(weight)) > INT16_MAX)
            return "alpha is 2 or more";
    if (m2 && (s.list("theta")[0] + s.list("theta")[2]) * h.max_bit_degree() > 254)
        return "the votes do not fit a byte";
    return nullptr;
}

frame_offer dwbf_frame_offer(const code& c, const settings& s, dwbf_variant v)
{
    if (const char* obstacle = dwbf_obstacle(c.h(), s, v))
        return frame_offer::refuse(obstacle);
    auto offer = offer_frame_layout<dwbf_frame>(c, s, needs_tags(s, v), v);
    // The scalar engine follows a single flip where it leads; kernels pass over everything.
    offer.on_request = v.selection == selection_kind::single;
    return offer;
}

lane_offer dwbf_lane_offer(const code& c, const settings& s, dwbf_variant v)
{
    if (const char* obstacle = dwbf_obstacle(c.h(), s, v))
        return lane_offer::refuse(obstacle);
    auto offer = s.fixed_point() ? offer_lane_layout<dwbf_lanes<fixed_dwbf>>(c, s, v)
                                 : offer_lane_layout<dwbf_lanes<float_dwbf>>(c, s, v);
    const bool dynamic = v.weights == weight_source::dynamic;
    if (dynamic && v.selection != selection_kind::single)
        return offer;
    // The scalar engine renews only what a flip reaches. Lanes win where that is much of the code,
    // and with M2, whose checks all vote.
    const double degree = static_cast<double>(c.h().edges()) / c.h().bits();
    const double reach_of_b = degree * degree * c.h().edges() / c.m();
    offer.on_request = !dynamic                         ? v.selection != selection_kind::intensity
                       : v.schedule == dwbf_schedule::b ? 10 * reach_of_b < c.m()
                                                        : v.schedule == dwbf_schedule::a;
    offer.cost =
        (dynamic || v.weights == weight_source::none ? 2 : 3) * scalar_cost * c.h().edges();
    return offer;
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

#if HWY_ONCE
namespace gr::dwbf {

HWY_EXPORT(dwbf_frame_offer);
HWY_EXPORT(dwbf_lane_offer);

frame_offer offer_dwbf_frame(const code& c, const settings& s, dwbf_variant v, const target& t)
{
    return HWY_DISPATCH_TABLE(dwbf_frame_offer)[t.index](c, s, v);
}

lane_offer offer_dwbf_lanes(const code& c, const settings& s, dwbf_variant v, const target& t)
{
    return HWY_DISPATCH_TABLE(dwbf_lane_offer)[t.index](c, s, v);
}

} // namespace gr::dwbf
#endif
