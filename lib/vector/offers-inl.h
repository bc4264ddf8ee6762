// SPDX-License-Identifier: GPL-3.0-or-later
// Offers of kernels that work on the layouts of layout.h. `extra` goes to their constructors.
#if defined(DWBF_VECTOR_OFFERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_VECTOR_OFFERS_INL_H
#undef DWBF_VECTOR_OFFERS_INL_H
#else
#define DWBF_VECTOR_OFFERS_INL_H
#endif

#include "vector/kernel_offer.h"
#include "vector/lane_scheduler-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

template <class Engine, class... Extra>
frame_offer offer_frame_layout(const code& c, const settings& s, bool needs_tags, Extra... extra)
{
    if (!s.fixed_point())
        return frame_offer::refuse("it exists in fixed point only");
    const auto shape = std::make_shared<layout>(frame_layout(c, lanes_of<std::int8_t>, needs_tags));
    frame_offer offer;
    offer.make = [&c, &s, shape, extra...] {
        return std::make_unique<Engine>(c, s, *shape, extra...);
    };
    // Tags are further loads, and every shifted load of 64 bytes spans two cache lines.
    offer.cost = shape->cost() * (needs_tags ? 1.25 : 1) * (lanes_of<std::int8_t> == 64 ? 1.15 : 1);
    offer.layout = shape->name;
    return offer;
}

template <class Kernel, class... Extra>
lane_offer offer_lane_layout(const code& c, const settings& s, Extra... extra)
{
    if (!Kernel::checks_first && s.max_iterations() == 0)
        return lane_offer::refuse("max_iterations is 0");
    constexpr auto lanes = lanes_of<typename Kernel::T>;
    const on_demand<layout> shape([&c] { return lane_layout(c.h(), lanes); });
    lane_offer offer;
    offer.make = [&c, &s, shape, extra...] {
        return std::make_unique<lane_scheduler<Kernel>>(c, s, shape.get(), extra...);
    };
    offer.cost = lane_cost(c.h(), 32); // Two slots, and a share of the planes.
    offer.frames = lanes;
    offer.gives_soft_output = Kernel::gives_soft_output;
    return offer;
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
