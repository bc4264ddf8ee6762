// SPDX-License-Identifier: GPL-3.0-or-later
// A check rule applied to one check, in scalar code.
//
// It is compiled for an instruction set, as the rules are, or they could not be inlined into it:
// on ARM even Highway's baseline may ask for more than the compiler's.
#if defined(DWBF_MESSAGE_PASSING_SCALAR_CHECK_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_MESSAGE_PASSING_SCALAR_CHECK_INL_H
#undef DWBF_MESSAGE_PASSING_SCALAR_CHECK_INL_H
#else
#define DWBF_MESSAGE_PASSING_SCALAR_CHECK_INL_H
#endif

#include "engine/engine.h"
#include "message_passing/early_termination.h"
#include "message_passing/schedule.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

/*!
 * \brief A check that sends one magnitude to its weakest bit and another to the rest.
 *
 * `Rule` says how magnitudes combine, and what message a combination gives. The twin in
 * vectors is kernels/check_update-inl.h.
 */
template <class Rule, class Numbers>
class two_magnitude_check : public Numbers
{
    using V = typename Numbers::value;

public:
    two_magnitude_check(const code& c, const settings& s)
        : Numbers(numbers_for(s)), d_rule(c.h(), s)
    {
    }

    void start(const received_frame& /*f*/) {}
    V received(const received_frame& f, std::uint32_t bit) const
    {
        return Numbers::from_channel(f.hard[bit], f.magnitude[bit]);
    }
    static bool decide(V belief, bool /*received*/) { return Numbers::is_one(belief); }

    //! Returns the size of the message to all but the weakest bit, negated if the check fails.
    V update(const V* extrinsic, std::uint32_t degree, answer<V>* answers) const
    {
        V least = Numbers::ceiling;
        V others = Numbers::ceiling;
        bool fails = false;
        const auto take = [&](std::uint32_t i) {
            const V size = Numbers::magnitude(extrinsic[i]);
            fails ^= Numbers::is_one(extrinsic[i]);
            return std::max(size, std::exchange(least, std::min(least, size)));
        };
        std::uint32_t next = 0;
        for (; next < std::min(degree, 2U); ++next)
            others = std::min(others, take(next));
        for (; next < degree && (Rule::is_exact || next < bits_in_a_run); ++next)
            others = d_rule.combine(others, take(next));
        if constexpr (!Rule::is_exact) {
            while (next < degree) {
                V run = empty_run<Numbers>;
                for (const auto end = std::min(degree, next + bits_in_a_run); next < end; ++next)
                    run = d_rule.combine(run, take(next));
                others = d_rule.combine(others, run);
            }
        }
        const V to_weakest = d_rule.message(others);
        const V to_others = d_rule.message(d_rule.combine(least, others));
        for (std::uint32_t i = 0; i < degree; ++i)
            answers[i] = Numbers::reply(
                extrinsic[i], Numbers::magnitude(extrinsic[i]) == least ? to_weakest : to_others,
                fails);
        return fails ? -to_others : to_others;
    }

    static constexpr V no_message = 0;

private:
    static Numbers numbers_for(const settings& s)
    {
        if constexpr (std::is_default_constructible_v<Numbers>)
            return {};
        else
            return Numbers(s);
    }

    Rule d_rule;
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
