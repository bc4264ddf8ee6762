// SPDX-License-Identifier: GPL-3.0-or-later
// The arithmetics of engine/numbers.h in vectors of signed integers.
#if defined(DWBF_VECTOR_NUMBERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_VECTOR_NUMBERS_INL_H
#undef DWBF_VECTOR_NUMBERS_INL_H
#else
#define DWBF_VECTOR_NUMBERS_INL_H
#endif

#include "engine/numbers.h"
#include "vector/vectors-inl.h"

#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

//! In each, a belief's sign is its highest bit, and magnitudes order as integers.
template <class Numbers>
struct in_vectors;

template <class T, class Numbers>
struct vector_magnitudes {
    using lane = T;
    using value = vec<T>;
    using V = value;
    using number = typename Numbers::number;
    static constexpr bool whole = Numbers::whole;
    static constexpr number_format format = Numbers::format;
    static constexpr auto ceiling = static_cast<number>(Numbers::ceiling);

    static number to_factor(double x) { return Numbers::to_factor(x); }
    static number from_nats(double x) { return Numbers::from_nats(x); }

    static HWY_INLINE V constant(number x) { return as<T>(splat(x)); }
    static HWY_INLINE V min(V a, V b) { return hn::Min(a, b); }
    static HWY_INLINE V max(V a, V b) { return hn::Max(a, b); }
    static HWY_INLINE V for_weakest(V size, V /*least*/) { return size; }
};

//! A check's message to a bit, and the belief that it leaves.
template <class T>
struct vector_answer {
    vec<T> message;
    vec<T> belief;
};

//! Floats by their bit patterns.
template <class Numbers>
struct float_vectors : vector_magnitudes<std::int32_t, Numbers> {
    using T = std::int32_t;
    using V = vec<T>;
    static constexpr T erasure = 0;

    static HWY_INLINE V from_channel(vec<float> magnitude, mask<T> one)
    {
        return hn::Or(as<T>(magnitude), hn::IfThenElseZero(one, sign_bit()));
    }
    static float in_steps(T belief)
    {
        float x = 0;
        std::memcpy(&x, &belief, sizeof x);
        return std::abs(x);
    }

    static HWY_INLINE V magnitude(V belief) { return hn::AndNot(sign_bit(), belief); }
    static HWY_INLINE V with(V belief, V message)
    {
        const auto sum = plus(belief, message);
        return hn::IfThenElse(hn::Eq(sum, splat(0)), hn::And(belief, sign_bit()), sum);
    }
    static HWY_INLINE V without(V belief, V message)
    {
        return with(belief, hn::Xor(message, sign_bit()));
    }
    static HWY_INLINE V change(V from, V to)
    {
        return as<T>(hn::Sub(as<float>(to), as<float>(from)));
    }
    static HWY_INLINE V times_sign(V v, V sign) { return hn::Xor(v, hn::And(sign, sign_bit())); }
    static HWY_INLINE V turned(V belief, V sign) { return times_sign(belief, sign); }
    //! `own` is the magnitude of `extrinsic`, and `size` is negative where the check fails.
    static HWY_INLINE vector_answer<T> reply(V extrinsic, V /*own*/, V size)
    {
        const auto message = times_sign(size, extrinsic);
        return { message, with(extrinsic, message) };
    }

    static HWY_INLINE V plus(V a, V b) { return as<T>(hn::Add(as<float>(a), as<float>(b))); }
    static HWY_INLINE V minus(V a, V b)
    {
        return hn::Max(as<T>(hn::Sub(as<float>(a), as<float>(b))), splat(0));
    }
    static HWY_INLINE V times(V size, V factor)
    {
        return as<T>(hn::Mul(as<float>(factor), as<float>(size)));
    }

    static HWY_INLINE V sign_bit() { return splat(least_of<T>); }
};

template <>
struct in_vectors<float_numbers> : float_vectors<float_numbers> {};

template <>
struct in_vectors<float_ratios> : float_vectors<float_ratios> {
    static HWY_INLINE vec<float> correction(V x)
    {
        const auto steep = hn::Sub(splat(0.68F), hn::Mul(splat(0.36F), as<float>(x)));
        const auto flat = hn::Sub(splat(0.36F), hn::Mul(splat(0.103F), as<float>(x)));
        return hn::Max(hn::Max(steep, flat), splat(0.0F));
    }

    static HWY_INLINE V box_plus(V a, V b)
    {
        const auto least = hn::Min(a, b);
        const auto loss = hn::Sub(correction(minus(hn::Max(a, b), least)), correction(plus(a, b)));
        return minus(least, as<T>(loss));
    }
};

template <class T, class Numbers>
struct whole_vectors : vector_magnitudes<T, Numbers> {
    using V = vec<T>;
    using U = std::make_unsigned_t<T>;

    static float in_steps(T belief) { return Numbers::in_steps(belief); }

    static HWY_INLINE V with(V belief, V message) { return hn::SaturatedAdd(belief, message); }
    static HWY_INLINE V without(V belief, V message) { return hn::SaturatedSub(belief, message); }
    static HWY_INLINE V change(V from, V to) { return hn::Sub(to, from); }
    static HWY_INLINE V times_sign(V v, V sign)
    {
        const auto negative = hn::BroadcastSignBit(sign);
        return hn::Sub(hn::Xor(v, negative), negative);
    }

    static HWY_INLINE V plus(V a, V b) { return hn::Add(a, b); }
    static HWY_INLINE V minus(V a, V b) { return as<T>(hn::SaturatedSub(as<U>(a), as<U>(b))); }
};

template <>
struct in_vectors<word_numbers> : whole_vectors<std::int16_t, word_numbers> {
    static constexpr lane erasure = 1;

    static HWY_INLINE vec<std::int32_t> from_channel(vec<float> magnitude, mask<std::int32_t> one)
    {
        const auto steps = nearest_steps(magnitude);
        return negate_if(one, hn::Add(hn::Add(steps, steps), splat(1)));
    }

    static HWY_INLINE V magnitude(V belief) { return hn::Abs(belief); }
    static HWY_INLINE V times_sign(V v, V sign)
    {
        if constexpr (sizeof(mask<lane>) < sizeof(V))
            return negate_if(is_negative(sign), v);
        else
            return whole_vectors::times_sign(v, sign);
    }
    static HWY_INLINE vector_answer<lane> reply(V extrinsic, V /*own*/, V size)
    {
        const auto message = times_sign(size, extrinsic);
        return { message, with(extrinsic, message) };
    }

    static HWY_INLINE V times(V size, V factor) { return hn::MulFixedPoint15(size, factor); }
};

template <>
struct in_vectors<byte_ratios> : whole_vectors<std::int8_t, byte_ratios> {
    static constexpr lane erasure = 0;

    static HWY_INLINE vec<std::int32_t> from_channel(vec<float> magnitude, mask<std::int32_t> one)
    {
        return hn::Xor(nearest_steps(magnitude), hn::VecFromMask(tag_of<std::int32_t>(), one));
    }

    static HWY_INLINE V from_ones_complement(V steps) { return steps; }

    //! The opposite belief where `sign` is negative.
    static HWY_INLINE V turned(V belief, V sign)
    {
        return hn::Xor(belief, hn::BroadcastSignBit(sign));
    }
    static HWY_INLINE V magnitude(V belief) { return turned(belief, belief); }
    static HWY_INLINE vector_answer<lane> reply(V extrinsic, V own, V size)
    {
        const auto negative = hn::Xor(extrinsic, own);
        const auto support = with(own, size);
        const auto belief = hn::Xor(support, negative);
        const auto saturated = hn::Eq(support, splat(greatest_of<lane>));
        return { hn::IfThenZeroElse(saturated, hn::Sub(belief, extrinsic)), belief };
    }

    static HWY_INLINE V times(V size, V factor)
    {
        const auto low = splat<std::uint16_t>(0xFF);
        const auto half = splat<std::uint16_t>(32);
        const auto by = hn::And(as<std::uint16_t>(factor), low);
        const auto even = hn::Add(hn::Mul(hn::And(as<std::uint16_t>(size), low), by), half);
        const auto odd = hn::Add(hn::Mul(hn::ShiftRight<8>(as<std::uint16_t>(size)), by), half);
        return as<lane>(hn::Or(hn::ShiftRight<6>(even), hn::AndNot(low, hn::ShiftLeft<2>(odd))));
    }

    static HWY_INLINE V correction(V x)
    {
        const auto table = hn::LoadDup128(tag_of<lane>(), byte_ratios::corrections.data());
        return hn::TableLookupBytes(table, as<lane>(hn::Min(as<U>(x), splat<U>(15))));
    }

    static HWY_INLINE V box_plus(V a, V b)
    {
        const auto least = hn::Min(a, b);
        return minus(hn::Add(least, correction(hn::Add(a, b))),
                     correction(hn::Sub(hn::Max(a, b), least)));
    }
};

template <>
struct in_vectors<odd_bytes> : whole_vectors<std::int8_t, odd_bytes> {
    static constexpr lane erasure = 1;

    static HWY_INLINE vec<std::int32_t> from_channel(vec<float> magnitude, mask<std::int32_t> one)
    {
        return in_vectors<word_numbers>::from_channel(magnitude, one);
    }

    static HWY_INLINE V from_ones_complement(V steps)
    {
        return hn::Or(hn::Add(steps, steps), splat<lane>(1));
    }

    // The magnitude of -128 is right only without a sign.
    static HWY_INLINE V magnitude(V belief) { return hn::Abs(belief); }
    static HWY_INLINE V min(V a, V b) { return as<lane>(hn::Min(as<U>(a), as<U>(b))); }
    static HWY_INLINE V max(V a, V b) { return as<lane>(hn::Max(as<U>(a), as<U>(b))); }

    static HWY_INLINE V times_sign(V v, V sign)
    {
        return signed_as(v, sign_clears ? hn::Or(sign, splat<lane>(1)) : sign);
    }
    //! A bit whose own size is 0 gets no reply. Only a check's weakest can be such a bit.
    static HWY_INLINE V for_weakest(V size, V least)
    {
        return sign_clears ? size : hn::IfThenElseZero(hn::Ne(least, splat<lane>(0)), size);
    }
    static HWY_INLINE vector_answer<lane> reply(V extrinsic, V /*own*/, V size)
    {
        const auto belief = with(extrinsic, signed_as(size, extrinsic));
        return { change(extrinsic, belief), belief };
    }

    //! AVX2 has one instruction for this, which Highway lacks. It gives zero where `sign` is zero.
    static constexpr bool sign_clears = HWY_TARGET == HWY_AVX2;
    static HWY_INLINE V signed_as(V v, V sign)
    {
#if HWY_TARGET == HWY_AVX2
        return V{ _mm256_sign_epi8(v.raw, sign.raw) }; // NOLINT(portability-simd-intrinsics)
#else
        return negate_if(is_negative(sign), v);
#endif
    }
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
