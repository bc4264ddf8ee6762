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
template <bool Tagged, char Schedule, class State>
HWY_NOINLINE lane_bits update_checks(const State& s, lookahead& next_frames)
{
    using T = typename State::T;
    using A = typename State::arithmetic;
    using F = typename State::flag_type;
    const T* keys = s.key.by_slot();
    const T* tags = s.tags.data();
    const auto news = s.news.by_slot();
    const auto touched = s.touched.by_slot();
    const auto least_plane = s.least.by_node();
    const auto second_plane = s.second.by_node();
    const auto status_plane = s.status.by_node();
    const auto in_set_a = s.in_set_a.by_node();

    auto ahead = next_frames;
    auto parities = splat<T>(0);
    s.for_each_check([&](const auto& n, auto slots) DWBF_BODY {
        if constexpr (!State::one_frame)
            ahead.step();
        auto least = splat<T>(greatest_of<T> - 1);
        auto second = least;
        auto parity = splat<T>(0);
        auto weakest = splat<T>(0);
        auto visited = F::none();
        auto in_a = F::none();
        slots.each([&](auto i, auto slot) DWBF_BODY {
            const auto key = in_register(load(keys + slot.offset));
            if constexpr (Tagged)
                weakest = hn::IfThenElse(hn::Lt(key, least), State::check_tag(tags, i, slot), weakest);
            if constexpr (Schedule != 'F')
                visited = F::either(visited, news.at(slot));
            if constexpr (Schedule == 'B')
                in_a = F::either(in_a, touched.at(slot));
            parity = hn::Xor(parity, key);
            keep_two_least(slots, i, key, least, second);
        });

        const auto fails = is_odd(parity);
        parities = hn::Or(parities, State::one_frame ? hn::IfThenElseZero(mask_of<T>(n.valid), parity) : parity);
        // A check that is not visited holds no flipped bit, so its sign stands too.
        const auto renew = [&](const auto& p, vec<T> value) DWBF_BODY {
            p.set(n, Schedule == 'F' ? value : hn::IfThenElse(F::to_mask(visited), value, p[n]));
        };
        renew(least_plane, A::message(least, fails));
        renew(second_plane, A::message(second, fails));
        if constexpr (Tagged)
            renew(status_plane, negate_if(fails, weakest));
        if constexpr (Schedule == 'B')
            in_set_a.set(n, in_a);
    });
    next_frames = ahead;
    return State::whole_frames(bits_of<T>(is_odd(parities)));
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
    const auto* alpha = s.alphas.data();
    const auto keys = s.key.by_node();
    const auto channel = s.channel.by_node();
    const auto one = splat<T>(1);
    const auto flips_below = hn::IfThenElse(mask_of<T>(running), one, splat(least_of<T>));

    auto lowest = splat(greatest_of<T>);
    s.for_each_bit([&](const auto& n, auto slots) DWBF_BODY {
        const auto key = keys[n];
        const auto own = A::magnitude_probe(magnitude_of<T>(key));
        typename A::sum support(slots.size());
        slots.each([&](auto, auto slot) DWBF_BODY {
            const auto least = in_register(load(leasts + slot.offset));
            support.add(hn::IfThenElse(hn::Eq(A::weight_probe(least), own), load(seconds + slot.offset), least));
        });
        auto reliability = support.template reliability<State::one_frame>(negate_if(is_odd(key), channel[n]), alpha);
        alpha += State::alphas_per_node;
        if constexpr (State::one_frame)
            reliability = hn::IfThenElse(mask_of<T>(n.valid), reliability, splat(greatest_of<T>));

        lowest = hn::Min(lowest, reliability);
        const auto kept = make_key<T>(hn::Abs(reliability), hn::And(key, one));
        keys.set(n, hn::IfThenElse(hn::Lt(reliability, flips_below), hn::Xor(kept, one), kept));
    });
    return State::over_frames(lowest, std::less<>());
}

//! Step 2: -E and U for every bit, and for schedule B which bits are in U_A.
template <bool ScheduleB, class State>
HWY_NOINLINE void evaluate_bits(const State& s)
{
    using T = typename State::T;
    using F = typename State::flag_type;
    const T* leasts = s.least.by_slot();
    const T* seconds = s.second.by_slot();
    const T* statuses = s.status.by_slot();
    const T* tags = s.tags.data();
    const auto in_set_a = s.in_set_a.by_slot();
    const auto* alpha = s.alphas.data();
    const auto keys = s.key.by_node();
    const auto channel = s.channel.by_node();
    const auto reliability = s.reliability.by_node();
    const auto unsatisfied = s.unsatisfied.by_node();
    const auto news = s.news.by_node();

    s.for_each_bit([&](const auto& n, auto slots) DWBF_BODY {
        typename State::arithmetic::sum support(slots.size());
        auto failing = splat<T>(0);
        auto reached = F::none();
        slots.each([&](auto, auto slot) DWBF_BODY {
            const auto status = in_register(load(statuses + slot.offset));
            support.add(hn::IfThenElse(hn::Eq(hn::Abs(status), load(tags + slot.tag)),
                                       load(seconds + slot.offset), load(leasts + slot.offset)));
            failing = add_if(is_negative(status), failing, splat<T>(1));
            if constexpr (ScheduleB)
                reached = F::either(reached, in_set_a.at(slot));
        });
        reliability.set(n, support.template reliability<State::one_frame>(negate_if(is_odd(keys[n]), channel[n]), alpha));
        alpha += State::alphas_per_node;
        unsatisfied.set(n, failing);
        if constexpr (ScheduleB)
            news.set(n, reached);
    });
}

//! Step 3: flips the chosen bits with their E, and notes those that form G_A.
template <char Schedule, class State>
HWY_NOINLINE void flip_bits(const State& s, const lane_bits* chosen, lane_bits running)
{
    using T = typename State::T;
    using F = typename State::flag_type;
    const auto keys = s.key.by_node();
    const auto reliability = s.reliability.by_node();
    const auto news = s.news.by_node();
    const auto touched = s.touched.by_node();
    const auto zero = splat<T>(0);
    const auto one = splat<T>(1);

    for (const auto n : s.shape.bits.nodes) {
        const auto flip = mask_of<T>(*chosen++ & running);
        const auto old_key = keys[n];
        const auto magnitude = hn::Max(negate_if(flip, reliability[n]), zero);
        keys.set(n, make_key<T>(magnitude, hn::And(add_if(flip, old_key, one), one)));
        if constexpr (Schedule != 'F') {
            const auto inverted = hn::Xor(hn::Gt(magnitude, zero), hn::Gt(old_key, splat<T>(least_of<T> + 1)));
            const auto changed = F::from_mask(hn::Or(flip, inverted));
            news.set(n, Schedule == 'B' ? F::either(news[n], changed) : changed);
            if constexpr (Schedule == 'B')
                touched.set(n, changed);
        }
    }
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
