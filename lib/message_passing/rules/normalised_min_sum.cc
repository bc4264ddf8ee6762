// SPDX-License-Identifier: GPL-3.0-or-later
// Normalised min-sum: Chen and Fossorier, 2002.
#include "vector/highway_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "message_passing/rules/normalised_min_sum.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include "message_passing/engines-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

template <class N>
class normalised_rule
{
    using V = typename N::value;

public:
    static constexpr bool is_exact = true;

    // In 16 bits a message is even, and so small that no column's sum can overflow.
    normalised_rule(const graph& h, const settings& s)
        : d_factor(N::to_factor(s.real("alpha") / (N::whole ? 2 : 1))),
          d_half_limit(static_cast<std::int16_t>(
              (INT16_MAX - 2 * static_cast<int>(fixed_min_sum_format.limit) - 1) /
              static_cast<int>(2 * h.max_bit_degree()))),
          d_rounds_up(d_factor == N::to_factor(0.5))
    {
    }

    HWY_INLINE V combine(V a, V b) const { return N::min(a, b); }

    HWY_INLINE V message(V least) const
    {
        const V scaled = N::times(least, N::constant(d_factor));
        if constexpr (N::whole) {
            V half = N::min(scaled, N::constant(d_half_limit));
            // An erasure has the size 1, which a factor of a half would round up to a message.
            if (HWY_UNLIKELY(d_rounds_up))
                half = N::min(half, N::minus(least, N::constant(1)));
            return N::plus(half, half);
        }
        return scaled;
    }

private:
    typename N::number d_factor;
    std::int16_t d_half_limit;
    bool d_rounds_up;
};

check_rule normalised_min_sum()
{
    return engines_of<normalised_rule, word_numbers, float_numbers>();
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
DWBF_EXPORT_CHECK_RULE(normalised_min_sum)
#endif
