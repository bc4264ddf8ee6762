// SPDX-License-Identifier: GPL-3.0-or-later
// Normalised min-sum with one frame in each lane; the steps are those of
// decode/min_sum.cc. Beliefs are a plane over the bits, and messages one vector for
// each edge, in the order in which the checks read them. Where those would overflow the
// cache, a check keeps its two messages, and an edge two masks: which one, and its sign.
#if defined(DWBF_SIMD_MIN_SUM_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_SIMD_MIN_SUM_LANES_INL_H
#undef DWBF_SIMD_MIN_SUM_LANES_INL_H
#else
#define DWBF_SIMD_MIN_SUM_LANES_INL_H
#endif

#include "decode/message_passing.h"
#include "simd/nodes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

class fixed_beliefs
{
public:
    using lane = std::int16_t;
    using V = vec<lane>;
    static constexpr number_format format = fixed_min_sum_format;
    static constexpr lane erasure = 1;

    fixed_beliefs(const graph& h, double alpha) : d_rule(h, alpha) {}

    static HWY_INLINE vec<std::int32_t> from_channel(vec<float> magnitude, mask<std::int32_t> one)
    {
        const auto steps = hn::NearestInt(magnitude);
        return negate_if(one, hn::Add(hn::Add(steps, steps), splat(1)));
    }

    static HWY_INLINE V ceiling() { return splat(greatest_of<lane>); }
    static HWY_INLINE V magnitude(V v) { return hn::Abs(v); }
    static HWY_INLINE V add(V a, V b) { return hn::Add(a, b); }
    static HWY_INLINE V subtract(V a, V b) { return hn::Sub(a, b); }
    static HWY_INLINE V times_sign(V v, V sign) { return negate_if(is_negative(sign), v); }

    HWY_INLINE V normalise(V least) const
    {
        const auto half =
            hn::Min(hn::MulFixedPoint15(least, splat(static_cast<lane>(d_rule.half_factor))),
                    splat(static_cast<lane>(d_rule.half_limit)));
        return hn::Add(half, half);
    }

private:
    fixed_min_sum d_rule;
};

//! Floats by their bit patterns, whose magnitudes order as integers.
class float_beliefs
{
public:
    using lane = std::int32_t;
    using V = vec<lane>;
    static constexpr number_format format = float_format;
    static constexpr lane erasure = 0;

    float_beliefs(const graph& /*h*/, double alpha) : d_alpha(static_cast<float>(alpha)) {}

    static HWY_INLINE V from_channel(vec<float> magnitude, mask<lane> one)
    {
        return hn::Or(as<lane>(magnitude), hn::IfThenElseZero(one, sign_bit()));
    }

    static HWY_INLINE V ceiling() { return as<lane>(splat(format.limit)); }
    static HWY_INLINE V magnitude(V v) { return hn::AndNot(sign_bit(), v); }
    static HWY_INLINE V add(V a, V b)
    {
        const auto sum = as<lane>(hn::Add(as<float>(a), as<float>(b)));
        return hn::IfThenElse(hn::Eq(sum, splat(0)), hn::And(a, sign_bit()), sum);
    }
    static HWY_INLINE V subtract(V a, V b) { return add(a, hn::Xor(b, sign_bit())); }
    static HWY_INLINE V times_sign(V v, V sign) { return hn::Xor(v, hn::And(sign, sign_bit())); }

    HWY_INLINE V normalise(V least) const
    {
        return as<lane>(hn::Mul(splat(d_alpha), as<float>(least)));
    }

private:
    static HWY_INLINE V sign_bit() { return splat(least_of<lane>); }

    float d_alpha;
};

template <class Arithmetic>
class min_sum_lanes
{
public:
    using arithmetic = Arithmetic;
    using T = typename Arithmetic::lane;
    static constexpr bool checks_first = false;

    min_sum_lanes(const code& c, const settings& s, const layout& l)
        : d_layout(l),
          d_independent(lane_layout(c.independent_checks(), lanes_of<T>).checks),
          d_layered(s.function == "NMS-layered"),
          d_arithmetic(c.h(), s.real("alpha")),
          d_beliefs(l.bits.plane_size, Arithmetic::erasure),
          d_channel(d_layered ? 0 : l.bits.plane_size, Arithmetic::erasure),
          d_next(d_layered ? 0 : l.bits.plane_size, 0),
          d_compact(can_compact && d_layered && l.checks.slots.size() > most_plain_edges),
          d_messages((d_compact ? 2 * l.checks.nodes.size() : l.checks.slots.size()) * lanes_of<T>,
                     0),
          d_masks(d_compact ? 2 * l.checks.slots.size() : 0),
          d_incoming(std::size_t{ c.h().max_check_degree() } * lanes_of<T>, 0)
    {
    }

    void start(std::uint32_t lane, const frame_scale& /*scale*/)
    {
        d_fresh |= lane_bits{ 1 } << lane;
    }

    HWY_INLINE auto installer(mask<T> fresh) const
    {
        return [fresh, beliefs = d_beliefs.data(),
                channel = d_layered ? nullptr : d_channel.data()](const layout::node& n,
                                                                  vec<T> values) DWBF_BODY {
            store(hn::IfThenElse(fresh, values, load(beliefs + n.place)), beliefs + n.place);
            if (channel != nullptr)
                store(hn::IfThenElse(fresh, values, load(channel + n.place)), channel + n.place);
        };
    }

    const T* words() const { return d_beliefs.data(); }
    static HWY_INLINE mask<T> decision(vec<T> belief) { return is_negative(belief); }

    HWY_NOINLINE lane_bits failing() const
    {
        const T* beliefs = d_beliefs.data();
        auto any = splat<T>(0);
        for_each_lane_node<T>(d_independent, degrees(), [&](const auto&, auto slots) DWBF_BODY {
            auto parity = splat<T>(0);
            slots.each([&](auto, auto slot)
                           DWBF_BODY { parity = hn::Xor(parity, load(beliefs + slot.offset)); });
            any = hn::Or(any, parity);
        });
        return bits_of<T>(is_negative(any));
    }

    lane_bits iterate(lookahead& ahead)
    {
        if (d_layered)
            return d_compact ? sweep<true, can_compact>(d_beliefs.data(), ahead)
                             : sweep<true, false>(d_beliefs.data(), ahead);
        std::copy_n(d_channel.data(), d_layout.bits.plane_size, d_next.data());
        const auto met_failure = sweep<false, false>(d_next.data(), ahead);
        std::swap(d_beliefs, d_next);
        return met_failure;
    }

private:
    static constexpr bool fixed = std::is_same_v<Arithmetic, fixed_beliefs>;
    static constexpr bool can_compact = fixed && sizeof(mask<T>) < sizeof(vec<T>);
    static constexpr std::size_t most_plain_edges = 10000;
    using degrees = check_degrees<fixed>;

    template <bool Layered, bool Compact>
    HWY_NOINLINE lane_bits sweep(T* updated, lookahead& next_frames)
    {
        using A = Arithmetic;
        constexpr std::size_t lanes = lanes_of<T>;
        const A rule = d_arithmetic;
        const auto fresh = mask_of<T>(d_fresh);
        d_fresh = 0;
        const T* beliefs = d_beliefs.data();
        T* spilled = d_incoming.data();
        T* messages = d_messages.data();
        auto* masks = d_masks.data();

        auto ahead = next_frames;
        auto any = splat<T>(0);
        for_each_lane_node<T>(d_layout.checks, degrees(), [&](const auto&, auto slots) DWBF_BODY {
            ahead.step();
            ahead.step();
            constexpr auto known = decltype(slots)::known_degree;
            vec<T> held[known + 1]; // NOLINT(*-avoid-c-arrays)
            const auto stored = [&](std::size_t i) DWBF_BODY {
                return hn::IfThenZeroElse(fresh, load(messages + i * lanes));
            };
            auto to_others = Compact ? stored(0) : any;
            auto to_weakest = Compact ? stored(1) : any;

            auto least = A::ceiling();
            auto second = least;
            auto parity = splat<T>(0);
            slots.each([&](auto i, auto slot) DWBF_BODY {
                const auto old =
                    Compact
                        ? negate_if(mask_of<T>(masks[2 * i + 1]),
                                    hn::IfThenElse(mask_of<T>(masks[2 * i]), to_weakest, to_others))
                        : stored(i);
                const auto value = A::subtract(load(beliefs + slot.offset), old);
                if constexpr (known > 0)
                    held[i] = value;
                else
                    store(value, spilled + i * lanes);
                parity = hn::Xor(parity, value);
                keep_two_least(slots, i, A::magnitude(value), least, second);
            });
            any = hn::Or(any, parity);

            to_weakest = A::times_sign(rule.normalise(second), parity);
            to_others = A::times_sign(rule.normalise(least), parity);
            slots.each_read_ahead([&](auto i, auto slot) DWBF_BODY {
                const auto value = known > 0 ? held[i] : in_register(load(spilled + i * lanes));
                const auto weakest = hn::Eq(A::magnitude(value), least);
                const auto message =
                    A::times_sign(hn::IfThenElse(weakest, to_weakest, to_others), value);
                if constexpr (Compact) {
                    masks[2 * i] = bits_of<T>(weakest);
                    masks[2 * i + 1] = bits_of<T>(is_negative(value));
                } else {
                    store(message, messages + i * lanes);
                }
                T* belief = updated + slot.offset;
                store(A::add(Layered ? value : load(belief), message), belief);
            });
            if constexpr (Compact) {
                store(to_others, messages);
                store(to_weakest, messages + lanes);
                masks += 2 * std::size_t{ slots.size() };
            }
            messages += (Compact ? 2 : slots.size()) * lanes;
        });
        next_frames = ahead;
        return bits_of<T>(is_negative(any));
    }

    const layout& d_layout;
    const layout::side d_independent;
    const bool d_layered;
    const Arithmetic d_arithmetic;
    buffer<T> d_beliefs;
    buffer<T> d_channel;
    buffer<T> d_next;
    const bool d_compact;
    buffer<T> d_messages;
    std::vector<std::uint32_t> d_masks;
    buffer<T> d_incoming;
    lane_bits d_fresh = 0; //!< lanes whose stored messages are another frame's
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
