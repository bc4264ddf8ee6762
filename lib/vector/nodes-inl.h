// SPDX-License-Identifier: GPL-3.0-or-later
// Walks over the nodes of one side of a layout.
#if defined(DWBF_VECTOR_NODES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_VECTOR_NODES_INL_H
#undef DWBF_VECTOR_NODES_INL_H
#else
#define DWBF_VECTOR_NODES_INL_H
#endif

#include "engine/engine.h"
#include "vector/vectors-inl.h"

#include <utility>

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

//! The slots of one node: `Degree` of them, or any number if that is 0.
template <std::uint32_t Degree>
struct slot_list {
    static constexpr std::uint32_t known_degree = Degree;

    HWY_INLINE std::uint32_t size() const { return Degree > 0 ? Degree : count; }

    //! Calls body(i, slot).
    template <class Body>
    HWY_INLINE void each(Body body) const
    {
        constexpr std::size_t group = Degree > 0 ? Degree : 4;
        const std::size_t total = size();
        std::size_t i = 0;
        for (; i + group <= total; i += group) {
#pragma GCC unroll 8
            for (std::size_t j = 0; j < group; ++j)
                body(i + j, first[i + j]);
        }
#pragma GCC unroll 1
        for (; i < total; ++i)
            body(i, first[i]);
    }

    const layout::slot* first;
    std::uint32_t count;
};

//! Calls body(i) from `first` to `end`. Where `End` is that end and not 0, there is no loop.
template <std::uint32_t End, class Body>
HWY_INLINE void repeat(std::size_t first, std::size_t end, Body body)
{
    if constexpr (End > 0) {
#pragma GCC unroll 16
        for (auto i = first; i < End; ++i)
            body(i);
    } else {
#pragma GCC unroll 2
        for (auto i = first; i < end; ++i)
            body(i);
    }
}

//! As repeat(). An unknown end is approached by `Group` steps at a time, unless that is 1.
template <std::uint32_t End, std::size_t Group, class Body>
HWY_INLINE void repeat_in_groups(std::size_t first, std::size_t end, Body body)
{
    if constexpr (End == 0 && Group > 1)
        for (; first + Group <= end; first += Group)
            repeat<Group>(0, Group, [&](std::size_t j) DWBF_BODY { body(first + j); });
    repeat<End>(first, end, body);
}

//! Takes in the value of slot i. With a known degree, the first two replace the start values.
template <class Slots, class V>
HWY_INLINE void keep_two_least(Slots /*slots*/, std::size_t i, V value, V& least, V& second)
{
    const bool first_two = Slots::known_degree > 1 && i < 2;
    second = first_two ? hn::Max(least, value) : hn::Min(second, hn::Max(least, value));
    least = first_two && i == 0 ? value : hn::Min(least, value);
}

// On a light node, a loop's own steps cost as much as its work. So the usual degrees get
// code without one, in the kernels that are there for speed.
template <bool Unrolled, std::uint32_t... Degrees>
using degrees_if = std::conditional_t<Unrolled,
                                      std::integer_sequence<std::uint32_t, Degrees...>,
                                      std::integer_sequence<std::uint32_t>>;
template <bool Unrolled>
using bit_degrees = degrees_if<Unrolled, 2, 3, 4, 6>;
template <bool Unrolled>
using check_degrees = degrees_if<Unrolled, 6, 7, 8>;

//! A node of a lane layout, which follows from its number.
template <class T>
HWY_INLINE layout::node lane_node(std::size_t number)
{
    return { number * lanes_of<T>, number, 0, ~lane_bits{ 0 } };
}

//! Calls body(node, slots) for the nodes of a lane layout, in order.
template <class T, std::uint32_t... Degrees, class Body>
HWY_INLINE void for_each_lane_node(const layout::side& side,
                                   std::integer_sequence<std::uint32_t, Degrees...> /*unrolled*/,
                                   Body body)
{
    const auto* slot = side.slots.data();
    std::size_t number = 0;
    for (const auto run : side.runs) {
        const auto walk = [&](auto slots) DWBF_BODY {
            for (; number < run.end; ++number, slots.first += slots.size())
                body(lane_node<T>(number), slots);
            slot = slots.first;
            return true;
        };
        if (!((run.degree == Degrees && walk(slot_list<Degrees>{ slot, Degrees })) || ...))
            walk(slot_list<0>{ slot, run.degree });
    }
}

//! The lanes in which some check fails, where a negative value of the plane is a 1.
template <class T, class Degrees>
HWY_NOINLINE lane_bits failing_lanes(const layout::side& checks, const T* plane, Degrees unrolled)
{
    auto any = splat<T>(0);
    for_each_lane_node<T>(checks, unrolled, [&](const auto&, auto slots) DWBF_BODY {
        auto parity = splat<T>(0);
        slots.each([&](auto, auto slot)
                       DWBF_BODY { parity = hn::Xor(parity, load(plane + slot.offset)); });
        any = hn::Or(any, parity);
    });
    return bits_of<T>(is_negative(any));
}

//! As for_each_lane_node(), for any layout.
template <class Body>
HWY_INLINE void for_each_node(const layout::side& side, Body body)
{
    const auto* slot = side.slots.data();
    for (const auto n : side.nodes) {
        body(n, slot_list<0>{ slot, n.slots });
        slot += n.slots;
    }
}

//! One of the two, by the kind of layout.
template <class T, bool OneFrame, class Degrees, class Body>
HWY_INLINE void walk(const layout::side& side, Degrees unrolled, Body body)
{
    if constexpr (OneFrame)
        for_each_node(side, body);
    else
        for_each_lane_node<T>(side, unrolled, body);
}

//! What an iteration in lanes tells their scheduler.
struct pass_report {
    lane_bits needed = 0;   //!< a check failed before it
    lane_bits suspects = 0; //!< their checks look like noise
    bool admits = true;     //!< a new frame may start with the next one
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
