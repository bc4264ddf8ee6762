// SPDX-License-Identifier: GPL-3.0-or-later
// DWBF's two precisions, behind one interface on signed integer lanes.
//
//   rank     a reliability -E, ordered as an integer and negated as one. In float, the
//            bit pattern of its magnitude, with its sign.
//   key      2 * magnitude + decision, shifted to the signed range. One Min() finds a
//            check's weakest bit and one Xor() its parity.
//   message  a weight with the sign of 1 - 2 s.
#if defined(DWBF_FLIPPING_DWBF_ARITHMETIC_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_FLIPPING_DWBF_ARITHMETIC_INL_H
#undef DWBF_FLIPPING_DWBF_ARITHMETIC_INL_H
#else
#define DWBF_FLIPPING_DWBF_ARITHMETIC_INL_H
#endif

#include "flipping/flipping_function.h"
#include "vector/nodes-inl.h"

#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

template <class T>
HWY_INLINE vec<T> make_key(vec<T> magnitude, vec<T> decision)
{
    return hn::Xor(hn::Or(hn::Add(magnitude, magnitude), decision), splat(least_of<T>));
}

template <class T>
HWY_INLINE vec<T> magnitude_of(vec<T> key)
{
    return as<T>(hn::ShiftRight<1>(as<std::make_unsigned_t<T>>(hn::Xor(key, splat(least_of<T>)))));
}

struct fixed_dwbf {
    using lane = std::int8_t;
    using V = vec<lane>;
    using W = vec<std::int16_t>;
    using alpha_type = std::int16_t;
    //! A 32-bit load spreads over a vector without a shuffle.
    static constexpr std::uint32_t alpha_copies = 2;

    static constexpr number_format format = fixed_flipping_format;
    static constexpr lane erasure = least_of<lane>;
    //! Messages are unsigned, 128 + value.
    static constexpr lane no_message = least_of<lane>;
    //! A stored reliability is so much less, which leaves 127 for padding that loses every tie.
    static constexpr lane reliability_bias = 1;

    static alpha_type to_alpha(double alpha) { return static_cast<alpha_type>(fixed_alpha(alpha)); }
    static lane to_rank(float value) { return static_cast<lane>(value); }

    static HWY_INLINE vec<std::int32_t> from_channel(vec<float> magnitude, mask<std::int32_t> one)
    {
        const auto steps = nearest_steps(magnitude);
        return hn::Add(hn::Add(steps, steps), hn::IfThenElse(one, splat(-127), splat(-128)));
    }

    static HWY_INLINE V from_ones_complement(V steps)
    {
        const auto one = hn::BroadcastSignBit(steps);
        return make_key<lane>(hn::Xor(steps, one), hn::And(one, splat<lane>(1)));
    }

    //! No weight is greater than an input or an energy, so these fit a byte if those two do.
    static std::array<float, 2> weight_and_energy_limits(const graph& h, const settings& s)
    {
        const auto limits = dwbf_limits(h, s);
        return { static_cast<float>(std::min(limits.weight, INT8_MAX)),
                 static_cast<float>(limits.energy) };
    }

    static HWY_INLINE V message(V weight, mask<lane> fails)
    {
        return hn::IfThenElse(fails, hn::Sub(splat(no_message), weight),
                              hn::Xor(weight, splat(no_message)));
    }

    //! Equal exactly when the message's weight is this magnitude.
    static HWY_INLINE V weight_probe(V message) { return hn::Abs(message); }
    static HWY_INLINE V magnitude_probe(V magnitude)
    {
        return hn::Sub(splat(no_message), magnitude);
    }

    //! An exact sum in 16 bits: of pairs of lanes as they lie, and of the odd lanes.
    class sum
    {
    public:
        HWY_INLINE explicit sum(std::uint32_t terms)
            : d_odd(as<std::int16_t>(splat((-128 * terms & 0xFFFF) * 0x10001U))),
              d_pairs(hn::Add(d_odd, hn::ShiftLeft<8>(d_odd)))
        {
        }

        HWY_INLINE void add(V message)
        {
            d_pairs = hn::Add(d_pairs, as<std::int16_t>(message));
            d_odd = hn::Add(d_odd, as<std::int16_t>(hn::ShiftRight<8>(as<std::uint16_t>(message))));
        }

        //! agreement + alpha * sum, saturated.
        template <bool AlphaPerLane>
        HWY_INLINE V reliability(V agreement, const alpha_type* alpha, V limit) const
        {
            std::uint32_t twice = 0;
            std::memcpy(&twice, alpha, sizeof twice);
            const auto factor = AlphaPerLane ? load(alpha) : as<std::int16_t>(splat(twice));
            const auto odd_factor = AlphaPerLane ? load(alpha + lanes_of<alpha_type>) : factor;
            const auto pairs = as<std::int16_t>(agreement);
            const auto most = hn::ShiftRight<8>(as<std::int16_t>(limit));
            const auto finish = [most](W total, W by, W channel) DWBF_BODY {
                const auto value = hn::Add(hn::MulFixedPoint15(hn::Add(total, total), by), channel);
                return hn::Max(hn::Min(value, most), hn::Neg(most));
            };
            const auto even = finish(hn::Sub(d_pairs, hn::ShiftLeft<8>(d_odd)), factor,
                                     hn::ShiftRight<8>(hn::ShiftLeft<8>(pairs)));
            const auto odd = finish(d_odd, odd_factor, hn::ShiftRight<8>(pairs));
            return as<lane>(
                hn::Or(hn::And(even, splat<std::int16_t>(0xFF)), hn::ShiftLeft<8>(odd)));
        }

    private:
        W d_odd;
        W d_pairs;
    };
};

struct float_dwbf {
    using lane = std::int32_t;
    using V = vec<lane>;
    using alpha_type = float;
    static constexpr std::uint32_t alpha_copies = 1;

    static constexpr number_format format = float_format;
    static constexpr lane erasure = least_of<lane>;
    static constexpr lane no_message = 0;
    static constexpr lane reliability_bias = 0;

    static alpha_type to_alpha(double alpha) { return static_cast<float>(alpha); }
    static lane to_rank(float value)
    {
        const float magnitude = std::abs(value);
        lane bits = 0;
        std::memcpy(&bits, &magnitude, sizeof bits);
        return value < 0 ? -bits : bits;
    }

    static HWY_INLINE V from_channel(vec<float> magnitude, mask<lane> one)
    {
        return make_key<lane>(as<lane>(magnitude), hn::IfThenElseZero(one, splat(1)));
    }

    static std::array<float, 2> weight_and_energy_limits(const graph& /*h*/, const settings& /*s*/)
    {
        return { format.limit, format.limit };
    }

    static HWY_INLINE V message(V weight, mask<lane> fails)
    {
        return hn::Or(weight, hn::IfThenElseZero(fails, splat(least_of<lane>)));
    }

    static HWY_INLINE V weight_probe(V message)
    {
        return hn::And(message, splat(greatest_of<lane>));
    }
    static HWY_INLINE V magnitude_probe(V magnitude) { return magnitude; }

    class sum
    {
    public:
        HWY_INLINE explicit sum(std::uint32_t /*terms*/) : d_total(splat(0.0F)) {}

        HWY_INLINE void add(V message) { d_total = hn::Add(d_total, as<float>(message)); }

        template <bool AlphaPerLane>
        HWY_INLINE V reliability(V agreement, const alpha_type* alpha, V limit) const
        {
            static_assert(!AlphaPerLane);
            const auto channel = hn::CopySign(as<float>(hn::Abs(agreement)), as<float>(agreement));
            const auto value = hn::Add(channel, hn::Mul(splat(*alpha), d_total));
            const auto magnitude = hn::Min(hn::Abs(value), as<float>(limit));
            return negate_if(is_negative(as<lane>(value)), as<lane>(magnitude));
        }

    private:
        vec<float> d_total;
    };

    static HWY_INLINE V on_grid(V weight)
    {
        const auto steps = hn::Floor(hn::Mul(as<float>(weight), splat<float>(1 / weight_grid)));
        return as<lane>(hn::Mul(steps, splat<float>(weight_grid)));
    }

    //! Of static weights. It is exact in doubles, as that of functions/static_weights.cc.
    class exact_sum
    {
        using half = hn::Half<tag_of<float>>;

    public:
        HWY_INLINE exact_sum() : d_low(splat(0.0)), d_high(d_low) {}

        HWY_INLINE void add(V message)
        {
            d_low = hn::Add(d_low, low_of(as<float>(message)));
            d_high = hn::Add(d_high, high_of(as<float>(message)));
        }

        //! alpha * magnitude + sum
        HWY_INLINE V reliability(V magnitude, double alpha) const
        {
            const auto finish = [alpha](vec<double> size, vec<double> total) DWBF_BODY {
                return hn::DemoteTo(half(), hn::Add(hn::Mul(splat(alpha), size), total));
            };
            const auto value =
                as<lane>(hn::Combine(tag_of<float>(), finish(high_of(as<float>(magnitude)), d_high),
                                     finish(low_of(as<float>(magnitude)), d_low)));
            return negate_if(is_negative(value), weight_probe(value));
        }

    private:
        static HWY_INLINE vec<double> low_of(vec<float> v)
        {
            return hn::PromoteTo(tag_of<double>(), hn::LowerHalf(half(), v));
        }
        static HWY_INLINE vec<double> high_of(vec<float> v)
        {
            return hn::PromoteTo(tag_of<double>(), hn::UpperHalf(half(), v));
        }

        vec<double> d_low;
        vec<double> d_high;
    };
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
