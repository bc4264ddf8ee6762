// SPDX-License-Identifier: GPL-3.0-or-later
// DWBF-X in vectors, in any layout of vector/layout.h: the steps of functions/extrinsic.cc.
// A bit keeps its total twice: as a belief, and signed by its decision before the last flips.
// A check keeps two weights and the tag of its weakest bit.
#if defined(DWBF_FLIPPING_EXTRINSIC_KERNEL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_FLIPPING_EXTRINSIC_KERNEL_INL_H
#undef DWBF_FLIPPING_EXTRINSIC_KERNEL_INL_H
#else
#define DWBF_FLIPPING_EXTRINSIC_KERNEL_INL_H
#endif

#include "flipping/extrinsic_limits.h"
#include "vector/numbers-inl.h"
#include "vector/planes-inl.h"
#include "vector/quantise-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

template <class Numbers, bool OneFrame>
class extrinsic_kernel
{
    using N = in_vectors<Numbers>;

public:
    using arithmetic = N;
    using reader = quantiser<N>;
    using T = typename N::lane;
    static constexpr bool checks_first = false;
    static constexpr bool gives_soft_output = true;

    extrinsic_kernel(const code& /*c*/, const settings& s, const layout& l)
        : d_shape(l),
          d_min_star(s.text("combine") == "minstar"),
          d_alpha(N::to_factor(s.real("alpha"))),
          d_tags(l.tags.size(), 0),
          d_channel(l.bits, l.checks, 0, true),
          d_belief(l.bits, l.checks, 0, true),
          d_total(l.bits, l.checks, greatest_of<T>, true),
          d_to_weakest(l.checks, l.bits, 0, true),
          d_to_others(l.checks, l.bits, 0, true),
          d_weakest(l.checks, l.bits, 0, true),
          d_syndrome(l.checks, l.bits, 0, OneFrame),
          d_weights(l, 0, OneFrame)
    {
        std::copy(l.tags.begin(), l.tags.end(), d_tags.data());
    }

    void start(std::uint32_t lane, const frame_scale& /*scale*/)
    {
        d_fresh |= OneFrame ? ~lane_bits{ 0 } : lane_bits{ 1 } << lane;
    }

    HWY_INLINE auto installer(mask<T> fresh) const
    {
        return [fresh, channel = d_channel.by_node(), belief = d_belief.by_node(),
                total = d_total.by_node()](const layout::node& n, V values) DWBF_BODY {
            channel.set(n, hn::IfThenElse(fresh, values, channel[n]));
            belief.set(n, hn::IfThenElse(fresh, values, belief[n]));
            total.set(n, hn::IfThenElse(fresh, N::magnitude(values), total[n]));
        };
    }

    const T* words() const { return d_belief.by_node().values; }
    static HWY_INLINE mask<T> decision(vec<T> belief) { return is_negative(belief); }

    //! The lanes in which a check fails. In one frame, call it once before each iterate().
    HWY_NOINLINE lane_bits failing()
    {
        // A negative total is a flip, so one frame's syndrome can follow without the beliefs.
        const bool follows = OneFrame && d_fresh == 0;
        d_totals_by_slot = d_total.by_slot();
        const T* signs = follows ? d_totals_by_slot : d_belief.by_slot();
        const auto syndrome = d_syndrome.by_node();
        auto any = splat<T>(0);
        for_each_check([&](const auto& n, auto slots) DWBF_BODY {
            auto parity = follows ? syndrome[n] : splat<T>(0);
            slots.each([&](auto, auto slot)
                           DWBF_BODY { parity = hn::Xor(parity, load(signs + slot.offset)); });
            if constexpr (OneFrame) {
                syndrome.set(n, parity);
                parity = syndrome[n]; // without the lanes that are padding
            }
            any = hn::Or(any, parity);
        });
        return bits_of<T>(is_negative(any));
    }

    pass_report iterate(lookahead& ahead)
    {
        const auto failed = d_min_star ? weigh<true>(ahead) : weigh<false>(ahead);
        sum_and_flip();
        return { failed };
    }

private:
    using V = vec<T>;
    static constexpr bool unrolled = !OneFrame && N::whole;

    template <class Body>
    HWY_INLINE void for_each_check(Body body) const
    {
        walk<T, OneFrame>(d_shape.checks, check_degrees<unrolled>(), body);
    }

    template <bool MinStar>
    HWY_NOINLINE lane_bits weigh(lookahead& next_frames)
    {
        [[maybe_unused]] const T* beliefs = d_belief.by_node().values;
        const auto known_syndrome = d_syndrome.by_node();
        const T* totals = OneFrame ? d_totals_by_slot : d_total.by_node().values;
        const T* tags = d_tags.data();
        const auto to_weakest = d_to_weakest.by_node();
        const auto to_others = d_to_others.by_node();
        const auto weakest_plane = d_weakest.by_node();
        const auto fresh = mask_of<T>(std::exchange(d_fresh, 0));
        const bool scaled = d_alpha != N::to_factor(1);
        const auto alpha = N::constant(d_alpha);
        const auto combine = [](V a, V b)
                                 DWBF_BODY { return MinStar ? N::box_plus(a, b) : N::min(a, b); };
        const auto weight = [&](V size) DWBF_BODY {
            return N::min(scaled ? N::times(size, alpha) : size, N::constant(N::ceiling));
        };

        auto ahead = next_frames;
        auto syndromes = splat<T>(0);
        for_each_check([&](const auto& n, auto slots) DWBF_BODY {
            ahead.two_steps();
            const auto old_to_weakest = hn::IfThenZeroElse(fresh, to_weakest[n]);
            const auto old_to_others = hn::IfThenZeroElse(fresh, to_others[n]);
            const auto old_weakest = weakest_plane[n];
            auto least = N::constant(extrinsic_ceiling<Numbers>);
            auto others = least;
            auto weakest = splat<T>(0);
            auto weakest_reversed = weakest;
            auto syndrome = OneFrame ? known_syndrome[n] : weakest;
            auto reversals = weakest;
            slots.each([&](auto i, auto slot) DWBF_BODY {
                const auto tag = load(tags + (OneFrame ? slot.tag : i * lanes_of<T>));
                const auto total = in_register(load(totals + slot.offset));
                const auto extrinsic = N::without(
                    total, hn::IfThenElse(hn::Eq(old_weakest, tag), old_to_weakest, old_to_others));
                const auto reversed = hn::Xor(extrinsic, total);
                auto size = N::magnitude(extrinsic);
                if constexpr (OneFrame)
                    size = hn::IfThenElse(hn::Eq(total, splat(greatest_of<T>)), total, size);
                const auto lower = hn::Lt(size, least);
                weakest = hn::IfThenElse(lower, tag, weakest);
                weakest_reversed = hn::IfThenElse(lower, reversed, weakest_reversed);
                others = combine(others, N::max(least, size));
                least = N::min(least, size);
                reversals = hn::Xor(reversals, reversed);
                if constexpr (!OneFrame)
                    syndrome = hn::Xor(syndrome, load(beliefs + slot.offset));
            });
            syndromes = hn::Or(syndromes, syndrome);
            const auto fails = hn::Xor(syndrome, reversals);
            to_others.set(n, N::times_sign(weight(combine(least, others)), fails));
            to_weakest.set(n, N::times_sign(weight(others), hn::Xor(fails, weakest_reversed)));
            weakest_plane.set(n, weakest);
        });
        next_frames = ahead;
        return bits_of<T>(is_negative(syndromes));
    }

    //! The sum of weight(slot), saturated only at its end. Two weights add within a byte.
    template <class Slots, class Weight>
    static HWY_INLINE V sum_bytes(Slots slots, Weight weight)
    {
        const std::size_t count = slots.size();
        const auto pair = [&](std::size_t i) DWBF_BODY {
            const auto first = weight(slots.first[i]);
            return i + 1 < count ? hn::Add(first, weight(slots.first[i + 1])) : first;
        };
        if (count <= 2)
            return count == 0 ? splat<T>(0) : pair(0);
        if (count <= 4)
            return hn::SaturatedAdd(pair(0), pair(2));

        auto even = splat<std::int16_t>(0);
        auto odd = even;
        for (std::size_t i = 0; i < count; i += 2) {
            const auto both = as<std::int16_t>(pair(i));
            even = hn::Add(even, hn::ShiftRight<8>(hn::ShiftLeft<8>(both)));
            odd = hn::Add(odd, hn::ShiftRight<8>(both));
        }
        const auto in_a_byte = [](auto sum) DWBF_BODY {
            return hn::Max(hn::Min(sum, splat<std::int16_t>(127)), splat<std::int16_t>(-128));
        };
        return as<T>(hn::Or(hn::And(in_a_byte(even), splat<std::int16_t>(0xFF)),
                            hn::ShiftLeft<8>(in_a_byte(odd))));
    }

    HWY_INLINE void sum_and_flip()
    {
        const T* tags = d_tags.data();
        if constexpr (OneFrame) {
            if (d_weights.is_used()) {
                const T* weights = d_weights.send(
                    [tags, weakest = d_weakest.by_node(), to_weakest = d_to_weakest.by_node(),
                     to_others = d_to_others.by_node()](const layout::node& n) DWBF_BODY {
                        return by_tag(tags, weakest[n], to_weakest[n], to_others[n]);
                    });
                return sum_and_flip([weights](layout::slot slot)
                                        DWBF_BODY { return load(weights + slot.offset); });
            }
        }
        sum_and_flip([tags, weakest = d_weakest.by_slot(), to_weakest = d_to_weakest.by_slot(),
                      to_others = d_to_others.by_slot()](layout::slot slot) DWBF_BODY {
            return by_tag(tags, load(weakest + slot.offset), load(to_weakest + slot.offset),
                          load(to_others + slot.offset))(slot);
        });
    }

    template <class Weight>
    HWY_NOINLINE void sum_and_flip(Weight weight)
    {
        const auto channel = d_channel.by_node();
        const auto beliefs = d_belief.by_node();
        const auto totals = d_total.by_node();
        walk<T, OneFrame>(d_shape.bits, bit_degrees<unrolled>(),
                          [&](const auto& n, auto slots) DWBF_BODY {
                              const auto before = beliefs[n];
                              auto total = N::turned(channel[n], before);
                              if constexpr (N::whole) {
                                  total = N::with(total, sum_bytes(slots, weight));
                                  total = hn::Max(hn::Min(total, splat(greatest_byte_total)),
                                                  splat<T>(~greatest_byte_total));
                              } else {
                                  auto support = splat<T>(0);
                                  slots.each([&](auto, auto slot) DWBF_BODY {
                                      support = N::plus(support, weight(slot));
                                  });
                                  total = N::plus(total, support);
                              }
                              totals.set(n, total);
                              beliefs.set(n, N::turned(total, before));
                          });
    }

    const layout& d_shape;
    const bool d_min_star;
    const typename N::number d_alpha;
    buffer<T> d_tags;
    plane<T, OneFrame> d_channel;
    plane<T, OneFrame> d_belief;
    plane<T, OneFrame> d_total;
    plane<T, OneFrame> d_to_weakest;
    plane<T, OneFrame> d_to_others;
    plane<T, OneFrame> d_weakest;
    plane<T, OneFrame> d_syndrome; //!< negative where a check fails
    edge_messages d_weights;
    const T* d_totals_by_slot = nullptr;
    lane_bits d_fresh = 0; //!< lanes whose weights are another frame's
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
