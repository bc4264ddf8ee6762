// SPDX-License-Identifier: GPL-3.0-or-later
// DVB-S2's 8, 16 and 32 points in 16 bits, which are twice as fast as floats and still finer than a
// decoder's bytes. Such a vector holds two of floats, in its even and in its odd lanes.
#if defined(DWBF_FRAMING_DVBS2_DEMAPPER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_FRAMING_DVBS2_DEMAPPER_INL_H
#undef DWBF_FRAMING_DVBS2_DEMAPPER_INL_H
#else
#define DWBF_FRAMING_DVBS2_DEMAPPER_INL_H
#endif

#include "framing/max_log-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

using W = vec<std::int16_t>;
inline constexpr std::size_t halves = lanes_of<std::int16_t> / lanes;

HWY_INLINE W rounded(const V* parts)
{
    // The sum is rounded to a whole number, whose low 16 bits are its two's complement.
    const auto whole = [](V x) DWBF_BODY { return as<std::int32_t>(hn::Add(x, splat(0x1.8p23F))); };
#if HWY_TARGET == HWY_SCALAR
    return splat(static_cast<std::int16_t>(hn::GetLane(whole(parts[0]))));
#else
    return hn::OddEven(as<std::int16_t>(hn::ShiftLeft<16>(whole(parts[1]))),
                       as<std::int16_t>(whole(parts[0])));
#endif
}

//! One of the two, times 2^16.
HWY_INLINE V widened(W both, [[maybe_unused]] std::size_t half)
{
#if HWY_TARGET == HWY_SCALAR
    return splat(0x1p16F * static_cast<float>(hn::GetLane(both)));
#else
    const auto pairs = as<std::int32_t>(both);
    return hn::ConvertTo(tag_of<float>(),
                         half == 0 ? hn::ShiftLeft<16>(pairs) : hn::And(pairs, splat(~0xFFFF)));
#endif
}

// NOLINTBEGIN(*-avoid-c-arrays): a structure of vectors would be built for the wrong target
/*!
 * The range of the 16 bits is four times the level, and at least 1e-33. A larger symbol is demapped
 * as if it lay at the edge of that range, and its soft values are scaled back.
 */
template <std::size_t Bits>
class column_demapper
{
public:
    explicit column_demapper(const demapping& work)
        : d_least_range(splat(std::max(range * work.level, 1e-33F)))
    {
        const auto whole = [](float x) DWBF_BODY {
            return splat(static_cast<std::int16_t>(std::lround(x)));
        };
        for (std::size_t i = 0; i < 1U << Bits; ++i) {
            const auto p = work.points[i];
            d_energy[i] = whole(std::norm(p) / 2 * point_gain * 0x1p-15F * full / range);
            d_re[i] = whole(p.real() * point_gain);
            d_im[i] = whole(p.imag() * point_gain);
        }
        std::copy_n(work.columns, Bits, d_columns.begin());
    }

    //! Several vectors are narrowed first, so that the wait for each one's division overlaps.
    static constexpr std::size_t at_once = 8;
    static constexpr std::size_t width = at_once * halves * lanes;

    HWY_INLINE void operator()(const symbol* symbols, float* out, std::size_t stride) const
    {
        W y[at_once][2]; // The real and the imaginary parts.
        V units[at_once][halves];
#pragma GCC unroll 1
        for (std::size_t i = 0; i < at_once; ++i)
            narrow(symbols + i * halves * lanes, y[i], units[i]);
#pragma GCC unroll 1
        for (std::size_t i = 0; i < at_once; ++i)
            demap(y[i], units[i], out + i * halves * lanes, stride);
    }

private:
    static constexpr float full = 32767;
    static constexpr float range = 4;
    //! With points up to a size of 1.6, no metric overflows.
    static constexpr float point_gain = 0x1p14F;
    //! Flipping this bit of a label and the next higher negates its point. The four labels that
    //! differ only there are a group.
    static constexpr std::size_t low = Bits == 5 ? 1 : 0;

    HWY_INLINE void narrow(const symbol* symbols, W* y, V* units) const
    {
        V scaled[2][halves];
        for (std::size_t half = 0; half < halves; ++half) {
            V re;
            V im;
            hn::LoadInterleaved2(tag_of<float>(), parts_of(symbols + half * lanes), re, im);
            const V size = hn::Add(hn::Abs(re), hn::Abs(im));
            const V own_range = hn::Max(size, d_least_range);
            const V gain = hn::Div(splat(full), own_range);
            scaled[0][half] = hn::Mul(re, gain);
            scaled[1][half] = hn::Mul(im, gain);
            units[half] = hn::IfThenElseZero(is_usable(size, splat(0.0F)),
                                             hn::Mul(own_range, splat(0.25F / full / point_gain)));
        }
        y[0] = rounded(scaled[0]);
        y[1] = rounded(scaled[1]);
    }

    HWY_INLINE void metrics_of(std::size_t group, const W* y, W* four) const
    {
        const auto label = (group >> low << (low + 2)) + group % (1U << low);
        const W re = hn::MulFixedPoint15(y[0], d_re[label]);
        const W im = hn::MulFixedPoint15(y[1], d_im[label]);
        // Most groups are a point and its mirror images in the two axes.
        const bool mirrored = Bits == 4 || (Bits == 5 && (label & 8) == 0);
        const auto next = label + (1U << low);
        const W along = hn::Add(re, im);
        const W along_next = mirrored ? hn::Sub(re, im)
                                      : hn::Add(hn::MulFixedPoint15(y[0], d_re[next]),
                                                hn::MulFixedPoint15(y[1], d_im[next]));
        four[0] = hn::Sub(d_energy[label], along);
        four[1] = hn::Sub(d_energy[label], along_next);
        four[2] = hn::Add(d_energy[label], along_next);
        four[3] = hn::Add(d_energy[label], along);
    }

    HWY_INLINE void demap(const W* y, const V* units, float* out, std::size_t stride) const
    {
        W by_place[4]; // The least of each place in a group.
        const auto least_of_group = [&](std::size_t group) DWBF_BODY {
            W four[4];
            metrics_of(group, y, four);
            for (std::size_t i = 0; i < 4; ++i)
                by_place[i] = in_register(group == 0 ? four[i] : hn::Min(by_place[i], four[i]));
            return hn::Min(hn::Min(four[0], four[1]), hn::Min(four[2], four[3]));
        };
        W with_zero[Bits];
        W with_one[Bits];
        least_below<Bits - 2, true>(least_of_group, 0, with_zero, with_one);
        least_below<2, true>([&](std::size_t i) DWBF_BODY { return by_place[i]; }, 0,
                             with_zero + Bits - 2, with_one + Bits - 2);
        for (std::size_t b = 0; b < Bits; ++b) {
            // The two bits within a group were found last.
            const auto found = b + 2 + low < Bits ? b : b + low < Bits ? b + low : b - 2;
            // Made odd, since a zero would be an erasure.
            const W soft =
                hn::Or(hn::SaturatedSub(with_zero[found], with_one[found]), splat<std::int16_t>(1));
            for (std::size_t half = 0; half < halves; ++half)
                store(hn::Mul(widened(soft, half), units[half]),
                      out + d_columns[b] * stride + half * lanes);
        }
    }

    V d_least_range;
    W d_energy[1U << Bits];
    W d_re[1U << Bits];
    W d_im[1U << Bits];
    std::array<std::size_t, Bits> d_columns{};
};
// NOLINTEND(*-avoid-c-arrays)

template <std::size_t Bits>
void demap_into_columns(const demapping& work)
{
    in_steps<column_demapper<Bits>::width, Bits, Bits>(work, column_demapper<Bits>(work));
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
