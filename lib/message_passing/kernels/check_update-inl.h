// SPDX-License-Identifier: GPL-3.0-or-later
// One vector of checks: the steps of message_passing/scalar_check-inl.h.
#if defined(DWBF_MESSAGE_PASSING_CHECK_UPDATE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_MESSAGE_PASSING_CHECK_UPDATE_INL_H
#undef DWBF_MESSAGE_PASSING_CHECK_UPDATE_INL_H
#else
#define DWBF_MESSAGE_PASSING_CHECK_UPDATE_INL_H
#endif

#include "message_passing/schedule.h"
#include "vector/nodes-inl.h"
#include "vector/numbers-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

//! What a check sends. Both sizes are negative where it fails.
template <class T>
struct check_replies {
    //! The checks in these lanes that hold, less those that fail.
    HWY_INLINE int lead(lane_bits real) const
    {
        return __builtin_popcountll(bits_of<T>(hn::Gt(to_others, splat<T>(0))) & real) -
               __builtin_popcountll(bits_of<T>(is_negative(to_others)) & real);
    }

    vec<T> to_weakest;
    vec<T> to_others;
    vec<T> parity;
};

//! The change that saturation left, so that taking it back does not weaken a missing bit.
template <class N>
HWY_INLINE auto to_take_back(typename N::value extrinsic, vector_answer<typename N::lane> reply)
{
    return sizeof(typename N::lane) == 1 ? reply.message : N::change(extrinsic, reply.belief);
}

/*!
 * read(i) gives what bit i tells the check. Then write(i, extrinsic, is_weakest, answer) gets
 * the reply. `Degree` is 0 for any; such a check keeps its inputs in `spilled`.
 */
template <class N, std::uint32_t Degree, class Rule, class Read, class Write>
HWY_INLINE check_replies<typename N::lane> update_check(
    const Rule& rule, std::uint32_t any_degree, typename N::lane* spilled, Read read, Write write)
{
    using T = typename N::lane;
    const std::size_t degree = Degree > 0 ? Degree : any_degree;
    vec<T> held[Degree + 1];  // NOLINT(*-avoid-c-arrays)
    vec<T> sizes[Degree + 1]; // NOLINT(*-avoid-c-arrays)
    // In ones' complement a magnitude takes two instructions, so it is worth a place on the stack.
    constexpr bool keeps_sizes = Degree > 0 && std::is_same_v<N, in_vectors<byte_ratios>>;
    // Min-sum in whole numbers takes so few instructions that a loop's own steps would show.
    constexpr std::size_t group = N::whole && Rule::is_exact ? 4 : 1;
    auto parity = splat<T>(0);
    const auto take = [&](std::size_t i) DWBF_BODY {
        const auto extrinsic = read(i);
        if constexpr (Degree > 0)
            held[i] = extrinsic;
        else
            store(extrinsic, spilled + i * lanes_of<T>);
        // GCC would gather these at the end, and read every input from the stack again.
        parity = in_register(hn::Xor(parity, extrinsic));
        return keeps_sizes ? sizes[i] = in_register(N::magnitude(extrinsic))
                           : N::magnitude(extrinsic);
    };

    auto least = N::constant(N::ceiling);
    auto others = least;
    if (degree > 0)
        least = N::min(least, take(0));
    if (degree > 1) {
        const auto size = take(1);
        others = N::min(others, N::max(least, size));
        least = N::min(least, size);
    }
    const auto add_to = [&](vec<T>& result) DWBF_BODY {
        return [&](std::size_t i) DWBF_BODY {
            const auto size = take(i);
            result = rule.combine(result, N::max(least, size));
            least = N::min(least, size);
        };
    };
    if constexpr (Rule::is_exact || (Degree > 0 && Degree <= bits_in_a_run)) {
        repeat_in_groups<Degree, group>(2, degree, add_to(others));
    } else {
        repeat<0>(2, std::min<std::size_t>(degree, bits_in_a_run), add_to(others));
        for (std::size_t first = bits_in_a_run; first < degree; first += bits_in_a_run) {
            auto run = N::constant(empty_run<N>);
            repeat<0>(first, std::min(degree, first + bits_in_a_run), add_to(run));
            others = rule.combine(others, run);
        }
    }

    const auto to_weakest = N::times_sign(N::for_weakest(rule.message(others), least), parity);
    const auto to_others = N::times_sign(rule.message(rule.combine(least, others)), parity);
    repeat_in_groups<Degree, group>(0, degree, [&](std::size_t i) DWBF_BODY {
        const auto extrinsic = Degree > 0 ? held[i] : in_register(load(spilled + i * lanes_of<T>));
        const auto size = keeps_sizes ? sizes[i] : N::magnitude(extrinsic);
        const auto weakest = hn::Eq(size, least);
        write(i, extrinsic, weakest,
              N::reply(extrinsic, size, hn::IfThenElse(weakest, to_weakest, to_others)));
    });
    return { to_weakest, to_others, parity };
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
