// SPDX-License-Identifier: GPL-3.0-or-later
// The older flipping functions, as passes over a dwbf_state in lanes of floats. The steps are those
// of flipping/functions/static_weights.cc and gradient.cc.
#if defined(DWBF_FLIPPING_STATIC_WEIGHTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_FLIPPING_STATIC_WEIGHTS_INL_H
#undef DWBF_FLIPPING_STATIC_WEIGHTS_INL_H
#else
#define DWBF_FLIPPING_STATIC_WEIGHTS_INL_H
#endif

#include "flipping/kernels/dwbf_weights-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

//! As update_checks(), but only a new frame needs its weights.
template <class State>
HWY_NOINLINE lane_bits update_static_checks(const State& s, const std::int32_t* keys, bool fresh)
{
    using T = std::int32_t;
    const auto least = s.least.by_node();
    const auto second = s.second.by_node();
    const auto status = s.status.by_node();
    if (fresh && s.source != weight_source::none)
        update_checks<true, false>(s, keys);
    for (std::size_t i = 0; fresh && i < s.shape.checks.nodes.size(); ++i) {
        const auto n = lane_node<T>(i);
        least.set(n, s.source == weight_source::none
                         ? as<T>(splat(1.0F))
                         : float_dwbf::on_grid(float_dwbf::weight_probe(least[n])));
        second.set(n, s.source == weight_source::least_of_others
                          ? float_dwbf::on_grid(float_dwbf::weight_probe(second[n]))
                          : least[n]);
    }

    auto parities = splat<T>(0);
    s.for_each_check([&](const auto& n, auto slots) DWBF_BODY {
        auto parity = splat<T>(0);
        slots.each([&](auto, auto slot)
                       DWBF_BODY { parity = hn::Xor(parity, load(keys + slot.offset)); });
        parities = hn::Or(parities, parity);
        const auto fails = is_odd(parity);
        least.set(n, float_dwbf::message(float_dwbf::weight_probe(least[n]), fails));
        second.set(n, float_dwbf::message(float_dwbf::weight_probe(second[n]), fails));
        status.set(n, negate_if(fails, hn::Max(hn::Abs(status[n]), splat<T>(1))));
    });
    return bits_of<T>(is_odd(parities));
}

//! As evaluate_bits().
template <class State>
HWY_NOINLINE void evaluate_static_bits(const State& s, lookahead& ahead)
{
    if (s.source == weight_source::none)
        return sum_and_count(s, ahead,
                             [leasts = s.least.by_slot()](auto slot, auto& failing) DWBF_BODY {
                                 const auto vote = in_register(load(leasts + slot.offset));
                                 failing = hn::Sub(failing, hn::BroadcastSignBit(vote));
                                 return vote;
                             });
    const auto message = tagged_message(s);
    const auto keys = s.key.by_node();
    const auto reliability = s.reliability.by_node();
    const auto unsatisfied = s.unsatisfied.by_node();
    const double alpha = s.channel_factor;
    s.for_each_bit([&](const auto& n, auto slots) DWBF_BODY {
        auto failing = splat(0);
        float_dwbf::exact_sum support;
        slots.each([&](auto, auto slot) DWBF_BODY { support.add(message(slot, failing)); });
        reliability.set(n, support.reliability(magnitude_of<std::int32_t>(keys[n]), alpha));
        unsatisfied.set(n, failing);
    });
}

//! As flip_bits(), but a key keeps the channel's magnitude.
template <class State>
HWY_NOINLINE void flip_static_bits(const State& s, const lane_bits* chosen, lane_bits running)
{
    const auto keys = s.key.by_node();
    for (const auto n : s.shape.bits.nodes) {
        const auto flip = mask_of<std::int32_t>(*chosen++ & running);
        keys.set(n, hn::Xor(keys[n], hn::IfThenElseZero(flip, splat(1))));
    }
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
