// SPDX-License-Identifier: GPL-3.0-or-later
// Offset min-sum: Chen and Fossorier, 2002.
#include "vector/highway_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "message_passing/rules/offset_min_sum.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include "message_passing/engines-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

template <class N>
class offset_rule
{
    using V = typename N::value;

public:
    static constexpr bool is_exact = true;

    offset_rule(const graph& /*h*/, const settings& s)
        : d_offset(s.has("step") ? sized_ratios::offset_of(s) : N::from_nats(s.real("offset")))
    {
    }

    HWY_INLINE V combine(V a, V b) const { return N::min(a, b); }
    HWY_INLINE V message(V least) const { return N::minus(least, N::constant(d_offset)); }

private:
    typename N::number d_offset;
};

check_rule offset_min_sum()
{
    auto engines = engines_of<offset_rule, byte_ratios, float_ratios>();
#if HWY_TARGET == HWY_STATIC_TARGET
    engines.scalar = [](const code& c, const settings& s) {
        return s.has("step") ? make_scalar<offset_rule, sized_ratios, float_ratios>(c, s)
                             : make_scalar<offset_rule, byte_ratios, float_ratios>(c, s);
    };
#endif
    return engines;
}

check_rule quick_min_sum() { return engines_of<offset_rule, odd_bytes, float_ratios>(); }

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
DWBF_EXPORT_CHECK_RULE(offset_min_sum)
DWBF_EXPORT_CHECK_RULE(quick_min_sum)
#endif
