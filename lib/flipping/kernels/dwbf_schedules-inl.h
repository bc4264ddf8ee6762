// SPDX-License-Identifier: GPL-3.0-or-later
// Schedules A and B, as passes over a dwbf_state. The steps are those of
// flipping/functions/dwbf.cc.
#if defined(DWBF_FLIPPING_DWBF_SCHEDULES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_FLIPPING_DWBF_SCHEDULES_INL_H
#undef DWBF_FLIPPING_DWBF_SCHEDULES_INL_H
#else
#define DWBF_FLIPPING_DWBF_SCHEDULES_INL_H
#endif

#include "flipping/kernels/dwbf_state-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

//! Whether any of a node's neighbours has its flag set. Only `wanted` lanes are sure to be right.
template <class F, class Flags, class Slots>
HWY_INLINE auto any_neighbour(const Flags& from, Slots slots, lane_bits wanted)
{
    auto found = F::from_lanes(0);
    const auto add = [&](auto, auto slot) DWBF_BODY { found = F::either(found, from.at(slot)); };
    // On heavy codes a few neighbours settle it.
    if constexpr (Slots::known_degree == 0) {
        for (; slots.count > 8; slots.first += 8, slots.count -= 8) {
            slot_list<8>{ slots.first, 8 }.each(add);
            if ((wanted & ~F::to_lanes(found)) == 0)
                return found;
        }
    }
    slots.each(add);
    return found;
}

//! G_A as the bits' slots see it. In one frame, only the lowest bit of each flag counts.
template <class State>
HWY_INLINE auto set_a_by_slot(const State& s)
{
    if constexpr (State::one_frame) {
        using slots = typename State::flag_type::slots;
        // M2's votes have brought it along.
        if (s.notes.is_used() && !s.m2) {
            s.notes.send([flags = s.in_set_a.by_node()](const layout::node& n) DWBF_BODY {
                return [flag = flags[n]](layout::slot) DWBF_BODY { return flag; };
            });
        }
        if (s.notes.is_used())
            return slots{ s.notes.by_slot() };
    }
    return s.in_set_a.by_slot();
}

/*!
 * In lanes, right after the flips: finds G_A, and returns the lanes in which a check fails. Both
 * are one word for each edge. A frame that has converged thus gives up its lane an iteration
 * sooner.
 */
template <class State>
HWY_NOINLINE lane_bits find_set_a(const State& s)
{
    const auto touched = s.touched.by_slot();
    const auto decided = s.decided.by_slot();
    const auto set_a = s.next_set_a.by_node();
    lane_bits failing = 0;
    s.for_each_check([&](const auto& n, auto slots) DWBF_BODY {
        lane_bits found = 0;
        lane_bits parity = 0;
        slots.each([&](auto, auto slot) DWBF_BODY {
            found |= touched.at(slot);
            parity ^= decided.at(slot);
        });
        set_a.set(n, found);
        failing |= parity;
    });
    return failing;
}

//! Finds the checks that schedule A or B visits. New frames visit all, and have no G_A yet.
template <class State>
HWY_NOINLINE void schedule_checks(const State& s, lane_bits fresh, lane_bits running)
{
    using F = typename State::flag_type;
    const auto older = running & ~fresh & first_lanes(lanes_of<typename State::T>);
    const auto new_frames = F::from_lanes(fresh);
    const auto in_set_a = s.in_set_a.by_node();
    const auto visited = s.visited.by_node();
    if (older == 0) {
        for (const auto n : s.shape.checks.nodes) {
            in_set_a.set(n, F::from_lanes(0));
            visited.set(n, new_frames);
        }
        return;
    }

    // Frames that were new an iteration ago reach nothing, and must not keep a search going.
    const bool wider = s.schedule == dwbf_schedule::b;
    lane_bits reaching = wider && State::one_frame ? older : 0;
    if constexpr (!State::one_frame)
        for (std::size_t i = 0; wider && i < s.shape.checks.nodes.size(); ++i)
            reaching |= in_set_a[lane_node<typename State::T>(i)] & older;
    if (wider) {
        const auto earlier_set_a = set_a_by_slot(s);
        const auto reached = s.reached.by_node();
        [[maybe_unused]] const auto own_touched = s.touched.by_node();
        s.for_each_bit([&](const auto& n, auto slots) DWBF_BODY {
            auto found = any_neighbour<F>(earlier_set_a, slots, reaching & n.valid);
            if constexpr (State::one_frame)
                found = F::both(own_touched[n], found);
            reached.set(n, found);
        });
    }
    if constexpr (State::one_frame) {
        const auto flags = (wider ? s.reached : s.touched).by_slot();
        s.for_each_check([&](const auto& n, auto slots) DWBF_BODY {
            const auto found = any_neighbour<F>(flags, slots, n.valid);
            in_set_a.set(n, F::first_of(found));
            visited.set(n, F::any_of(found));
        });
    } else {
        const auto set_a = s.next_set_a.by_node();
        const auto reached = s.reached.by_slot();
        s.for_each_check([&](const auto& n, auto slots) DWBF_BODY {
            in_set_a.set(n, set_a[n] & ~fresh);
            visited.set(n, set_a[n] | fresh |
                               (wider ? any_neighbour<F>(reached, slots, reaching) : 0));
        });
    }
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
