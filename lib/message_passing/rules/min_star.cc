// SPDX-License-Identifier: GPL-3.0-or-later
// min* with two magnitudes for each check: A-min* of Jones, Valles, Smith and Villasenor, 2003.
#include "vector/highway_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "message_passing/rules/min_star.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include "message_passing/engines-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

template <class N>
class min_star_rule
{
    using V = typename N::value;

public:
    static constexpr bool is_exact = false;

    min_star_rule(const graph& /*h*/, const settings& /*s*/) {}

    HWY_INLINE V combine(V a, V b) const { return N::box_plus(a, b); }
    HWY_INLINE V message(V combined) const { return combined; }
};

check_rule min_star() { return engines_of<min_star_rule, byte_ratios, float_ratios>(); }

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
DWBF_EXPORT_CHECK_RULE(min_star)
#endif
