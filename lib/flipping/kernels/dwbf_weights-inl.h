// SPDX-License-Identifier: GPL-3.0-or-later
// The DWBF flipping function, as passes over a dwbf_state. The steps are those
// of flipping/functions/dwbf.cc.
#if defined(DWBF_FLIPPING_DWBF_WEIGHTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_FLIPPING_DWBF_WEIGHTS_INL_H
#undef DWBF_FLIPPING_DWBF_WEIGHTS_INL_H
#else
#define DWBF_FLIPPING_DWBF_WEIGHTS_INL_H
#endif

#include "flipping/kernels/dwbf_state-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

//! For one frame. It stops at the first failing node, so only a codeword costs a whole pass.
template <class State>
HWY_NOINLINE bool all_checks_hold(const State& s, const typename State::T* keys)
{
    const auto* first = s.shape.checks.slots.data();
    for (std::size_t i = 0; i < s.shape.telling_nodes; ++i) {
        const auto n = s.shape.checks.nodes[i];
        auto parity = splat<typename State::T>(0);
        slot_list<0>{ first, n.slots }.each(
            [&](auto, auto slot) DWBF_BODY { parity = hn::Xor(parity, load(keys + slot.offset)); });
        if ((bits_of<typename State::T>(is_odd(parity)) & n.valid) != 0)
            return false;
        first += n.slots;
    }
    return true;
}

/*!
 * Steps 4 and 1 of Algorithm 2: renews the weights of the scheduled checks, and
 * returns the lanes in which a check fails.
 */
template <bool Tagged, bool Selective, class State>
HWY_NOINLINE lane_bits update_checks(const State& s, const typename State::T* keys)
{
    using T = typename State::T;
    using A = typename State::arithmetic;
    const T* tags = s.tags.data();
    const auto limit = splat(s.weight_limit);
    const auto visited = s.visited.by_node();
    const auto least_plane = s.least.by_node();
    const auto second_plane = s.second.by_node();
    const auto status_plane = s.status.by_node();

    auto parities = splat<T>(0);
    s.for_each_check([&](const auto& n, auto slots) DWBF_BODY {
        auto least = splat<T>(greatest_of<T> - 1);
        auto second = least;
        auto parity = splat<T>(0);
        auto weakest = splat<T>(1);
        slots.each([&](auto i, auto slot) DWBF_BODY {
            const auto key = in_register(load(keys + slot.offset));
            if constexpr (Tagged)
                weakest =
                    hn::IfThenElse(hn::Lt(key, least), State::check_tag(tags, i, slot), weakest);
            parity = hn::Xor(parity, key);
            keep_two_least(slots, i, key, least, second);
        });

        const auto fails = is_odd(parity);
        parities = hn::Or(parities, parity);
        // A check that is not visited holds no flipped bit, so its sign stands too.
        const auto renew = [&](const auto& p, vec<T> value) DWBF_BODY {
            p.set(n, Selective ? hn::IfThenElse(State::flag_type::to_mask(visited[n]), value, p[n])
                               : value);
        };
        renew(least_plane, A::message(hn::Min(magnitude_of<T>(least), limit), fails));
        renew(second_plane, A::message(hn::Min(magnitude_of<T>(second), limit), fails));
        if constexpr (Tagged)
            renew(status_plane, negate_if(fails, weakest));
    });
    return bits_of<T>(is_odd(parities));
}

//! Adds up message(slot) over a bit's slots. Small weights add four at a time within a byte.
template <class State, class Slots, class Message>
HWY_INLINE auto sum_messages(bool small_weights, Slots slots, Message message)
{
    using A = typename State::arithmetic;
    constexpr bool may_group = Slots::known_degree == 0 && std::is_same_v<A, fixed_dwbf>;
    const auto groups = may_group && small_weights ? slots.size() / 4 : 0;
    typename A::sum support(slots.size() - 3 * groups);
    if constexpr (may_group) {
        for (auto left = groups; left > 0; --left, slots.first += 4, slots.count -= 4) {
            auto total = splat(A::no_message);
            slot_list<4>{ slots.first, 4 }.each(
                [&](auto, auto slot) DWBF_BODY { total = hn::Add(total, message(slot)); });
            support.add(total);
        }
    }
    slots.each([&](auto, auto slot) DWBF_BODY { support.add(message(slot)); });
    return support;
}

//! Of a check's two messages, the one for a bit whose magnitude has this probe.
template <class Arithmetic, class V>
HWY_INLINE V by_magnitude(V probe, V least, V second)
{
    return hn::IfThenElse(hn::Eq(Arithmetic::weight_probe(least), probe), second, least);
}

//! evaluate_and_flip(), with message(slot, probe) for what a bit receives.
template <class State, class Message>
HWY_NOINLINE typename State::V
sum_and_flip(const State& s, lane_bits running, lookahead& next_frames, Message message)
{
    using T = typename State::T;
    using A = typename State::arithmetic;
    const auto* alpha = s.alphas.data();
    const auto keys = s.key.by_node();
    const auto channel = s.channel.by_node();
    const auto one = splat<T>(1);
    const auto flips_below = hn::IfThenElse(mask_of<T>(running), one, splat(least_of<T>));
    const bool small_weights = s.has_small_weights();
    const auto limit = splat(s.energy_limit);

    auto ahead = next_frames;
    auto lowest = splat(greatest_of<T>);
    s.for_each_bit([&](const auto& n, auto slots) DWBF_BODY {
        ahead.step();
        const auto key = keys[n];
        const auto own = A::magnitude_probe(magnitude_of<T>(key));
        const auto support = sum_messages<State>(
            small_weights, slots, [&](auto slot) DWBF_BODY { return message(slot, own); });
        auto reliability = support.template reliability<State::one_frame>(
            negate_if(is_odd(key), channel[n]), alpha, limit);
        alpha += State::alphas_per_node;
        if constexpr (State::one_frame)
            reliability = hn::IfThenElse(mask_of<T>(n.valid), reliability, splat(greatest_of<T>));

        lowest = hn::Min(lowest, reliability);
        const auto kept = make_key<T>(hn::Abs(reliability), hn::And(key, one));
        keys.set(n, hn::IfThenElse(hn::Lt(reliability, flips_below), hn::Xor(kept, one), kept));
    });
    next_frames = ahead;
    return State::over_frames(lowest, std::less<>());
}

/*!
 * Steps 2 and 3 at once for M1-DWBF-F: flips the bits with E >= 0 in the lanes
 * `running`. Returns each frame's least reliability before that.
 */
template <class State>
HWY_INLINE typename State::V evaluate_and_flip(const State& s,
                                               const typename State::T* keys,
                                               lane_bits running,
                                               lookahead& ahead)
{
    using T = typename State::T;
    using A = typename State::arithmetic;
    if constexpr (State::one_frame) {
        if (s.messages.is_used()) {
            const T* messages =
                s.messages.send([keys, leasts = s.least.by_node(),
                                 seconds = s.second.by_node()](const layout::node& n) DWBF_BODY {
                    return [keys, least = leasts[n], second = seconds[n]](auto slot) DWBF_BODY {
                        const auto magnitude = magnitude_of<T>(load(keys + slot.offset));
                        return by_magnitude<A>(A::magnitude_probe(magnitude), least, second);
                    };
                });
            return sum_and_flip(s, running, ahead, [messages](auto slot, auto) DWBF_BODY {
                return load(messages + slot.offset);
            });
        }
    }
    return sum_and_flip(s, running, ahead,
                        [leasts = s.least.by_slot(),
                         seconds = s.second.by_slot()](auto slot, auto probe) DWBF_BODY {
                            return by_magnitude<A>(probe, in_register(load(leasts + slot.offset)),
                                                   load(seconds + slot.offset));
                        });
}

//! evaluate_bits(). message(slot, failing) gives what a bit receives, and counts a failing check.
template <class State, class Message>
HWY_NOINLINE void sum_and_count(const State& s, lookahead& next_frames, Message message)
{
    using T = typename State::T;
    const auto* alpha = s.alphas.data();
    const auto keys = s.key.by_node();
    const auto channel = s.channel.by_node();
    const auto reliability = s.reliability.by_node();
    const auto unsatisfied = s.unsatisfied.by_node();
    const bool small_weights = s.has_small_weights();
    const auto limit = splat(s.energy_limit);

    auto ahead = next_frames;
    s.for_each_bit([&](const auto& n, auto slots) DWBF_BODY {
        ahead.step();
        auto failing = splat<T>(0);
        const auto support = sum_messages<State>(
            small_weights, slots, [&](auto slot) DWBF_BODY { return message(slot, failing); });
        const auto value = support.template reliability<State::one_frame>(
            negate_if(is_odd(keys[n]), channel[n]), alpha, limit);
        reliability.set(n, hn::Sub(value, splat(State::arithmetic::reliability_bias)));
        alpha += State::alphas_per_node;
        unsatisfied.set(n, failing);
    });
    next_frames = ahead;
}

//! A `message` for sum_and_count(), where checks know their weakest bit by its tag.
template <class State>
HWY_INLINE auto tagged_message(const State& s)
{
    using T = typename State::T;
    return [tags = s.tags.data(), leasts = s.least.by_slot(), seconds = s.second.by_slot(),
            statuses = s.status.by_slot()](auto slot, auto& failing) DWBF_BODY {
        const auto status = in_register(load(statuses + slot.offset));
        failing = add_if(is_negative(status), failing, splat<T>(1));
        return by_tag(tags, hn::Abs(status), load(seconds + slot.offset),
                      load(leasts + slot.offset))(slot);
    };
}

//! Step 2: -E and U for every bit.
template <class State>
HWY_INLINE void evaluate_bits(const State& s, lookahead& ahead)
{
    using T = typename State::T;
    if constexpr (State::one_frame) {
        if (s.messages.is_used()) {
            const T* tags = s.tags.data();
            const T* messages =
                s.messages.send([tags, leasts = s.least.by_node(), seconds = s.second.by_node(),
                                 statuses = s.status.by_node()](const layout::node& n) DWBF_BODY {
                    const auto mark = hn::BroadcastSignBit(statuses[n]);
                    return by_tag(tags, hn::Abs(statuses[n]), hn::Add(seconds[n], mark),
                                  hn::Add(leasts[n], mark));
                });
            return sum_and_count(s, ahead, [messages](auto slot, auto& failing) DWBF_BODY {
                const auto marked = in_register(load(messages + slot.offset));
                const auto mark = hn::VecFromMask(tag_of<T>(), hn::Gt(marked, splat<T>(-1)));
                failing = hn::Sub(failing, mark);
                return hn::Sub(marked, mark);
            });
        }
    }
    sum_and_count(s, ahead, tagged_message(s));
}

//! Step 3: flips the chosen bits with their E, and notes those that form G_A.
template <class State>
HWY_NOINLINE void flip_bits(const State& s, const lane_bits* chosen, lane_bits running)
{
    using T = typename State::T;
    const auto keys = s.key.by_node();
    const auto reliability = s.reliability.by_node();
    const auto touched = s.touched.by_node();
    [[maybe_unused]] const auto decided = s.decided.by_node();
    const bool selective = s.schedule != dwbf_schedule::full;
    const auto zero = splat<T>(0);
    const auto one = splat<T>(1);

    s.for_each_bit([&](const auto& n, auto) DWBF_BODY {
        const auto flip = mask_of<T>(*chosen++ & running);
        const auto old_key = keys[n];
        const auto magnitude = hn::Max(
            negate_if(flip, hn::Add(reliability[n], splat(State::arithmetic::reliability_bias))),
            zero);
        const auto decision = hn::And(add_if(flip, old_key, one), one);
        keys.set(n, make_key<T>(magnitude, decision));
        if (selective) {
            if constexpr (!State::one_frame)
                decided.set(n, bits_of<T>(hn::Gt(decision, zero)));
            const auto inverted =
                hn::Xor(hn::Gt(magnitude, zero), hn::Gt(old_key, splat<T>(least_of<T> + 1)));
            touched.set(n, State::flag_type::from_mask(hn::Or(flip, inverted)));
        }
    });
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
