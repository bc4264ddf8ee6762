// SPDX-License-Identifier: GPL-3.0-or-later
// The DWBF flipping function and its schedules, as passes over a dwbf_state. The steps
// are those of decode/functions/dwbf.cc.
#if defined(DWBF_SIMD_DWBF_WEIGHTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_SIMD_DWBF_WEIGHTS_INL_H
#undef DWBF_SIMD_DWBF_WEIGHTS_INL_H
#else
#define DWBF_SIMD_DWBF_WEIGHTS_INL_H
#endif

#include "simd/dwbf_state-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

/*!
 * Steps 4 and 1 of Algorithm 2: renews the weights of the scheduled checks, and
 * returns the lanes in which a check fails.
 */
template <bool Tagged, bool Selective, class State>
HWY_NOINLINE lane_bits update_checks(const State& s)
{
    using T = typename State::T;
    using A = typename State::arithmetic;
    const T* keys = s.key.by_slot();
    const T* news = Selective ? s.news.by_slot() : nullptr;
    const T* tags = s.tags.data();
    const auto* slots = s.shape.checks.slots.data();
    const auto least_plane = s.least.by_node();
    const auto second_plane = s.second.by_node();
    const auto status_plane = s.status.by_node();
    const auto in_set_a = s.in_set_a.by_node();
    const bool schedule_b = s.schedule == 'B';

    lane_bits failing = 0;
    for (const auto n : s.shape.checks.nodes) {
        auto least = splat<T>(greatest_of<T> - 1);
        auto second = least;
        auto parity = splat<T>(0);
        auto weakest = splat<T>(0);
        auto heard = splat<T>(0);
        for (const auto slot : slot_range(slots, n)) {
            const auto key = load(keys + slot.offset);
            if constexpr (Tagged)
                weakest = hn::IfThenElse(hn::Lt(key, least), load(tags + slot.tag), weakest);
            if constexpr (Selective)
                heard = hn::Or(heard, load(news + slot.offset));
            parity = hn::Xor(parity, key);
            second = hn::Min(second, hn::Max(least, key));
            least = hn::Min(least, key);
        }

        const auto fails = is_odd(parity);
        failing |= bits_of<T>(fails) & n.valid;
        // A check that is not visited holds no flipped bit, so its sign stands too.
        const auto renew = [&](const auto& p, vec<T> value) HWY_ATTR {
            p.set(n, Selective ? hn::IfThenElse(hn::Eq(heard, splat<T>(0)), p[n], value) : value);
        };
        renew(least_plane, A::message(least, fails));
        renew(second_plane, A::message(second, fails));
        if constexpr (Tagged)
            renew(status_plane, negate_if(fails, weakest));
        if (Selective && schedule_b)
            in_set_a.set(n, hn::IfThenElseZero(is_odd(heard), splat(State::reached)));
    }
    return State::whole_frames(failing);
}

/*!
 * Steps 2 and 3 at once for M1-DWBF-F: flips the bits with E >= 0 in the lanes
 * `running`. Returns each frame's least reliability before that.
 */
template <class State>
HWY_NOINLINE typename State::V evaluate_and_flip(const State& s, lane_bits running)
{
    using T = typename State::T;
    using A = typename State::arithmetic;
    const T* leasts = s.least.by_slot();
    const T* seconds = s.second.by_slot();
    const auto* slots = s.shape.bits.slots.data();
    const auto* alpha = s.alphas.data();
    const auto keys = s.key.by_node();
    const auto channel = s.channel.by_node();
    const auto one = splat<T>(1);
    const auto flips_below = hn::IfThenElse(mask_of<T>(running), one, splat(least_of<T>));

    auto lowest = splat(greatest_of<T>);
    for (const auto n : s.shape.bits.nodes) {
        const auto key = keys[n];
        const auto own = A::magnitude_probe(magnitude_of<T>(key));
        typename A::sum support(n.slots);
        for (const auto slot : slot_range(slots, n)) {
            const auto least = load(leasts + slot.offset);
            support.add(hn::IfThenElse(hn::Eq(A::weight_probe(least), own),
                                       load(seconds + slot.offset), least));
        }
        auto reliability = support.template reliability<State::one_frame>(
            negate_if(is_odd(key), channel[n]), alpha);
        alpha += State::alphas_per_node;
        if constexpr (State::one_frame)
            reliability = hn::IfThenElse(mask_of<T>(n.valid), reliability, splat(greatest_of<T>));

        lowest = hn::Min(lowest, reliability);
        const auto flip = hn::VecFromMask(tag_of<T>(), hn::Lt(reliability, flips_below));
        keys.set(n, make_key<T>(hn::Abs(reliability), hn::And(hn::Xor(key, flip), one)));
    }
    return State::over_frames(lowest, std::less<>());
}

//! Step 2: -E and U for every bit, and for schedule B which bits are in U_A.
template <bool ScheduleB, class State>
HWY_NOINLINE void evaluate_bits(const State& s)
{
    using T = typename State::T;
    const T* leasts = s.least.by_slot();
    const T* seconds = s.second.by_slot();
    const T* statuses = s.status.by_slot();
    const T* in_set_a = ScheduleB ? s.in_set_a.by_slot() : nullptr;
    const T* tags = s.tags.data();
    const auto* slots = s.shape.bits.slots.data();
    const auto* alpha = s.alphas.data();
    const auto keys = s.key.by_node();
    const auto channel = s.channel.by_node();
    const auto reliability = s.reliability.by_node();
    const auto unsatisfied = s.unsatisfied.by_node();
    const auto news = s.news.by_node();

    for (const auto n : s.shape.bits.nodes) {
        typename State::arithmetic::sum support(n.slots);
        auto failing = splat<T>(0);
        auto reached = splat<T>(0);
        for (const auto slot : slot_range(slots, n)) {
            const auto status = load(statuses + slot.offset);
            support.add(hn::IfThenElse(hn::Eq(hn::Abs(status), load(tags + slot.tag)),
                                       load(seconds + slot.offset), load(leasts + slot.offset)));
            failing = hn::Sub(failing, hn::VecFromMask(tag_of<T>(), is_negative(status)));
            if constexpr (ScheduleB)
                reached = hn::Or(reached, load(in_set_a + slot.offset));
        }
        reliability.set(n, support.template reliability<State::one_frame>(
                               negate_if(is_odd(keys[n]), channel[n]), alpha));
        alpha += State::alphas_per_node;
        unsatisfied.set(n, failing);
        if constexpr (ScheduleB)
            news.set(n, reached);
    }
}

//! Step 3: flips the chosen bits with their E, and notes those that form G_A.
template <class State>
HWY_NOINLINE void flip_bits(const State& s, const lane_bits* chosen, lane_bits running)
{
    using T = typename State::T;
    const auto keys = s.key.by_node();
    const auto reliability = s.reliability.by_node();
    const auto news = s.news.by_node();
    const char schedule = s.schedule;
    const auto zero = splat<T>(0);
    const auto one = splat<T>(1);

    for (const auto n : s.shape.bits.nodes) {
        const auto flip = mask_of<T>(*chosen++ & running);
        const auto old_key = keys[n];
        const auto magnitude = hn::Max(negate_if(flip, reliability[n]), zero);
        const auto decision = hn::And(hn::Xor(old_key, hn::VecFromMask(tag_of<T>(), flip)), one);
        keys.set(n, make_key<T>(magnitude, decision));
        if (schedule == 'F')
            continue;
        const auto inverted =
            hn::Xor(hn::Gt(magnitude, zero), hn::Gt(old_key, splat<T>(least_of<T> + 1)));
        const auto touched = hn::IfThenElseZero(hn::Or(flip, inverted), splat(State::touched));
        news.set(n, schedule == 'B' ? hn::Or(news[n], touched) : touched);
    }
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
