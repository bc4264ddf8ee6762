// SPDX-License-Identifier: GPL-3.0-or-later
// Builds every engine of a check rule, for one instruction set.
//
// A rule is a class template over an arithmetic N of engine/numbers.h or vector/numbers-inl.h.
// combine(a, b) joins two magnitudes, and message(x) is what a check sends for the result.
// `is_exact` says that combine() rounds nothing, so that it needs no runs (see schedule.h).
// A magnitude 16 steps above the ceiling must change nothing: it stands for a missing bit.
#if defined(DWBF_MESSAGE_PASSING_ENGINES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_MESSAGE_PASSING_ENGINES_INL_H
#undef DWBF_MESSAGE_PASSING_ENGINES_INL_H
#else
#define DWBF_MESSAGE_PASSING_ENGINES_INL_H
#endif

#include "message_passing/check_rule.h"
#include "message_passing/scalar_check-inl.h"
#include "message_passing/scalar_engine.h"

#include <hwy/highway.h>

#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
#include "message_passing/kernels/circulants-inl.h"
#include "message_passing/kernels/gathers-inl.h"
#include "message_passing/kernels/lanes-inl.h"
#endif

//! Defines `check_rule name(const target&)` from the function `name` of each instruction set.
#define DWBF_EXPORT_CHECK_RULE(name)                                                               \
    namespace gr::dwbf {                                                                           \
    HWY_EXPORT(name);                                                                              \
    check_rule name(const target& t)                                                               \
    {                                                                                              \
        auto engines = HWY_DISPATCH_TABLE(name)[t.index]();                                        \
        engines.scalar = HWY_STATIC_DISPATCH(name)().scalar;                                       \
        return engines;                                                                            \
    }                                                                                              \
    }

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

template <template <class> class Rule, class Fixed, class Float>
std::unique_ptr<frame_engine> make_scalar(const code& c, const settings& s)
{
    if (s.fixed_point())
        return std::make_unique<scalar_engine<two_magnitude_check<Rule<Fixed>, Fixed>>>(c, s);
    return std::make_unique<scalar_engine<two_magnitude_check<Rule<Float>, Float>>>(c, s);
}

#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
template <template <class> class Rule, class N>
frame_offer offer_within_frame(const code& c, const settings& s)
{
    if (!s.fixed_point())
        return frame_offer::refuse("it exists in fixed point only");
    auto layers = offer_circulants<Rule, N>(c, s);
    if (layers.make && layers.cost <= gather_cost * c.h().edges())
        return layers;
    auto gathers = offer_gathers<Rule, N>(c, s);
    return layers.make && (!gathers.make || layers.cost <= gathers.cost) ? layers : gathers;
}
#endif

template <template <class> class Rule, class Fixed, class Float>
check_rule engines_of()
{
    check_rule engines;
    // Scalar code gains nothing from an instruction set, so only the baseline has it.
#if HWY_TARGET == HWY_STATIC_TARGET
    engines.scalar = make_scalar<Rule, Fixed, Float>;
#endif
#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
    engines.within_frame = offer_within_frame<Rule, in_vectors<Fixed>>;
    engines.in_lanes = offer_lanes<Rule, in_vectors<Fixed>, in_vectors<Float>>;
#endif
    return engines;
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
