// SPDX-License-Identifier: GPL-3.0-or-later
// Normalised min-sum with one frame in each lane; the steps are those of
// decode/min_sum.cc. Beliefs are a plane over the bits, and messages one vector for
// each edge, in the order in which the checks read them.
#if defined(DWBF_SIMD_MIN_SUM_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_SIMD_MIN_SUM_LANES_INL_H
#undef DWBF_SIMD_MIN_SUM_LANES_INL_H
#else
#define DWBF_SIMD_MIN_SUM_LANES_INL_H
#endif

#include "decode/message_passing.h"
#include "simd/vectors-inl.h"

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
    static HWY_INLINE V with_sign(V size, V sign) { return negate_if(is_negative(sign), size); }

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
    static HWY_INLINE V with_sign(V size, V sign) { return hn::Or(size, hn::And(sign, sign_bit())); }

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
          d_layered(s.function == "NMS-layered"),
          d_arithmetic(c.h(), s.real("alpha")),
          d_beliefs(l.bits.plane_size, Arithmetic::erasure),
          d_channel(d_layered ? 0 : l.bits.plane_size, Arithmetic::erasure),
          d_next(d_layered ? 0 : l.bits.plane_size, 0),
          d_messages(l.checks.slots.size() * lanes_of<T>, 0),
          d_incoming(std::size_t{ c.h().max_check_degree() } * lanes_of<T>, 0)
    {
    }

    void start(std::uint32_t lane, const frame_scale& /*scale*/) { d_fresh |= lane_bits{ 1 } << lane; }

    HWY_INLINE void install(const layout::node& n, vec<T> values, mask<T> fresh) const
    {
        T* belief = d_beliefs.data() + n.place;
        store(hn::IfThenElse(fresh, values, load(belief)), belief);
        if (!d_layered) {
            T* channel = d_channel.data() + n.place;
            store(hn::IfThenElse(fresh, values, load(channel)), channel);
        }
    }

    const T* words() const { return d_beliefs.data(); }
    static HWY_INLINE mask<T> decision(vec<T> belief) { return is_negative(belief); }

    HWY_NOINLINE lane_bits failing() const
    {
        const T* beliefs = d_beliefs.data();
        const auto* slot = d_layout.checks.slots.data();
        auto any = splat<T>(0);
        for (const auto& n : d_layout.checks.nodes) {
            auto parity = splat<T>(0);
            for (const auto* end = slot + n.slots; slot != end; ++slot)
                parity = hn::Xor(parity, load(beliefs + slot->offset));
            any = hn::Or(any, parity);
        }
        return bits_of<T>(is_negative(any));
    }

    lane_bits iterate()
    {
        if (d_layered)
            return sweep<true>(d_beliefs.data());
        std::copy_n(d_channel.data(), d_layout.bits.plane_size, d_next.data());
        const auto met_failure = sweep<false>(d_next.data());
        std::swap(d_beliefs, d_next);
        return met_failure;
    }

private:
    template <bool Layered>
    HWY_NOINLINE lane_bits sweep(T* updated)
    {
        using A = Arithmetic;
        const A rule = d_arithmetic;
        const auto fresh = mask_of<T>(d_fresh);
        d_fresh = 0;
        const T* beliefs = d_beliefs.data();
        T* incoming = d_incoming.data();
        T* messages = d_messages.data();
        const auto* slots = d_layout.checks.slots.data();

        auto any = splat<T>(0);
        for (const auto& n : d_layout.checks.nodes) {
            const std::size_t degree = n.slots;
            auto least = A::ceiling();
            auto second = least;
            auto parity = splat<T>(0);
            for (std::size_t i = 0; i < degree; ++i) {
                const auto old = hn::IfThenZeroElse(fresh, load(messages + i * lanes_of<T>));
                const auto value = A::subtract(load(beliefs + slots[i].offset), old);
                store(value, incoming + i * lanes_of<T>);
                parity = hn::Xor(parity, value);
                second = hn::Min(second, hn::Max(least, A::magnitude(value)));
                least = hn::Min(least, A::magnitude(value));
            }
            any = hn::Or(any, parity);

            const auto to_weakest = rule.normalise(second);
            const auto to_others = rule.normalise(least);
            for (std::size_t i = 0; i < degree; ++i) {
                const auto value = load(incoming + i * lanes_of<T>);
                const auto size =
                    hn::IfThenElse(hn::Eq(A::magnitude(value), least), to_weakest, to_others);
                const auto message = A::with_sign(size, hn::Xor(parity, value));
                T* belief = updated + slots[i].offset;
                store(message, messages + i * lanes_of<T>);
                store(A::add(Layered ? value : load(belief), message), belief);
            }
            messages += degree * lanes_of<T>;
            slots += degree;
        }
        return bits_of<T>(is_negative(any));
    }

    const layout& d_layout;
    const bool d_layered;
    const Arithmetic d_arithmetic;
    buffer<T> d_beliefs;
    buffer<T> d_channel;
    buffer<T> d_next;
    buffer<T> d_messages;
    buffer<T> d_incoming;
    lane_bits d_fresh = 0; //!< lanes whose stored messages are another frame's
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
