// SPDX-License-Identifier: GPL-3.0-or-later
// A vector holds the real parts of consecutive symbols, or their imaginary parts, or one of their
// bits. Highway compiles this file once for each instruction set.
#include "framing/demapper_kernels.h"

#include "vector/highway_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framing/demapper_kernels.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include "vector/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {
namespace {

using V = vec<float>;
constexpr std::size_t lanes = lanes_of<float>;
constexpr float too_large = 1e37F;

HWY_INLINE const float* parts_of(const symbol* symbols)
{
    return reinterpret_cast<const float*>(symbols);
}

//! \param size |re| + |im|
HWY_INLINE mask<float> is_usable(V size, V least)
{
    return hn::And(hn::Gt(size, least), hn::Lt(size, splat(too_large)));
}

/*!
 * A label's bits span a tree. This gives the least metric below a node, and notes it by each bit.
 * The `First` node of a depth finds no earlier notes.
 */
template <std::size_t Depth, bool First, class Metric, class T>
HWY_INLINE T least_below(const Metric& metric, std::size_t label, T* with_zero, T* with_one)
{
    if constexpr (Depth == 0) {
        return metric(label);
    } else {
        const T zero = least_below<Depth - 1, First>(metric, label, with_zero + 1, with_one + 1);
        *with_zero = in_register(First ? zero : hn::Min(*with_zero, zero));
        const T one = least_below<Depth - 1, false>(metric, label + (1U << (Depth - 1)),
                                                    with_zero + 1, with_one + 1);
        *with_one = in_register(First ? one : hn::Min(*with_one, one));
        return in_register(hn::Min(zero, one));
    }
}

/*!
 * Calls `step(symbols, soft, stride)` for each `Width` symbols. It writes their bits side by side,
 * or else in `Planes` planes that lie `stride` apart.
 */
template <std::size_t Width, std::size_t Bits, std::size_t Planes, class Step>
HWY_INLINE void in_steps(const demapping& work, const Step& step)
{
    constexpr auto each = Bits / Planes;
    const auto count = work.count;
    std::array<symbol, Width> rest{};
    std::array<float, Width * Bits> rest_soft{};
    const auto whole = count / Width * Width;
    std::copy(work.symbols + whole, work.symbols + count, rest.begin());
    for (std::size_t i = 0; i < count; i += Width)
        step(i < whole ? work.symbols + i : rest.data(),
             i < whole ? work.soft + i * each : rest_soft.data(), i < whole ? count : Width);
    for (std::size_t p = 0; p < Planes; ++p)
        std::copy_n(&rest_soft[p * Width], (count - whole) * each,
                    work.soft + p * count + whole * each);
}

template <std::size_t Bits>
HWY_INLINE void store_side_by_side(const V* soft, float* out)
{
    const tag_of<float> d;
    if constexpr (Bits == 2) {
        hn::StoreInterleaved2(soft[0], soft[1], d, out);
    } else if constexpr (Bits == 3) {
        hn::StoreInterleaved3(soft[0], soft[1], soft[2], d, out);
    } else if constexpr (Bits == 4) {
        hn::StoreInterleaved4(soft[0], soft[1], soft[2], soft[3], d, out);
    } else {
        for (std::size_t b = 0; b < Bits; ++b) {
            std::array<float, lanes> values; // NOLINT(*-member-init)
            store(soft[b], values.data());
            for (std::size_t i = 0; i < lanes; ++i)
                out[i * Bits + b] = values[i];
        }
    }
}

template <std::size_t Bits>
void demap_in_floats(const demapping& work)
{
    // A quarter of the squared distance to y, but for what all points share.
    std::array<std::array<float, 3>, 1U << Bits> terms{};
    for (std::size_t i = 0; i < terms.size(); ++i) {
        const auto point = work.points[i];
        terms[i] = { work.level * std::norm(point) / 4, point.real() / 2, point.imag() / 2 };
    }
    const V least = splat(work.zeros ? -1.0F : 0.0F);
    in_steps<lanes, Bits, 1>(work, [&](const symbol* symbols, float* out, std::size_t) DWBF_BODY {
        V re;
        V im;
        hn::LoadInterleaved2(tag_of<float>(), parts_of(symbols), re, im);
        const auto metric = [&](std::size_t label) DWBF_BODY {
            const auto& t = terms[label];
            return hn::Sub(hn::Sub(splat(t[0]), hn::Mul(re, splat(t[1]))),
                           hn::Mul(im, splat(t[2])));
        };
        V soft[Bits];     // NOLINT(*-avoid-c-arrays)
        V with_one[Bits]; // NOLINT(*-avoid-c-arrays)
        for (std::size_t b = 0; b < Bits; ++b)
            soft[b] = with_one[b] = splat(INFINITY);
        // Unrolling more than 32 points would only lengthen the build.
        constexpr auto inner = std::min<std::size_t>(Bits, 5);
#pragma GCC unroll 1
        for (std::size_t group = 0; group < 1U << (Bits - inner); ++group) {
            const V nearest = least_below<inner, inner == Bits>(
                metric, group << inner, soft + Bits - inner, with_one + Bits - inner);
            for (std::size_t b = 0; b + inner < Bits; ++b) {
                V& kept = (group >> (Bits - inner - 1 - b) & 1) != 0 ? with_one[b] : soft[b];
                kept = hn::Min(kept, nearest);
            }
        }
        const auto usable = is_usable(hn::Add(hn::Abs(re), hn::Abs(im)), least);
        for (std::size_t b = 0; b < Bits; ++b)
            soft[b] = hn::IfThenElseZero(usable, hn::Sub(soft[b], with_one[b]));
        store_side_by_side<Bits>(soft, out);
    });
}

template <std::size_t Bits = most_symbol_bits>
void demap_in_floats_up_to(const demapping& work)
{
    if (work.bits == Bits)
        demap_in_floats<Bits>(work);
    else if constexpr (Bits > 1)
        demap_in_floats_up_to<Bits - 1>(work);
}

//! QPSK whose first bit is the sign of the real part, and its second that of the imaginary.
void demap_rails(const demapping& work)
{
    const auto gain = work.points[3];
    const float* y = parts_of(work.symbols);
    float* soft = work.soft;
    for (std::size_t i = 0, end = 2 * work.count; i < end; i += 2) {
        const bool usable = std::abs(y[i]) + std::abs(y[i + 1]) < too_large;
        const float re = y[i] * gain.real();
        const float im = y[i + 1] * gain.imag();
        soft[i] = usable ? re : 0;
        soft[i + 1] = usable ? im : 0;
    }
}

// A vector of 16-bit numbers holds two of floats, in its even and in its odd lanes.
using W = vec<std::int16_t>;
constexpr std::size_t halves = lanes_of<std::int16_t> / lanes;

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

/*!
 * DVB-S2's 8, 16 or 32 points. 16 bits are twice as fast as floats, and still finer than
 * a decoder's bytes. Their range is four times the level, or the symbol's own size if that is more.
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
        for (std::size_t i = 0; i < d_points.size(); ++i) {
            const auto p = work.points[i];
            d_points[i] = { whole(std::norm(p) / 2 * point_gain * 0x1p-15F * full / range),
                            whole(p.real() * point_gain), whole(p.imag() * point_gain) };
        }
        std::copy_n(work.columns, Bits, d_columns.begin());
    }

    //! Several vectors are narrowed first, so that the wait for each one's division overlaps.
    static constexpr std::size_t at_once = 8;
    static constexpr std::size_t width = at_once * halves * lanes;

    HWY_INLINE void operator()(const symbol* symbols, float* out, std::size_t stride) const
    {
        std::array<narrow_symbols, at_once> y; // NOLINT(*-member-init)
#pragma GCC unroll 1
        for (std::size_t i = 0; i < at_once; ++i)
            narrow(symbols + i * halves * lanes, y[i]);
#pragma GCC unroll 1
        for (std::size_t i = 0; i < at_once; ++i)
            demap(y[i], out + i * halves * lanes, stride);
    }

private:
    static constexpr float full = 32767;
    static constexpr float range = 4;
    //! With points up to a size of 1.6, no metric overflows.
    static constexpr float point_gain = 0x1p14F;
    //! Flipping this bit of a label and the next higher negates its point. The four labels that
    //! differ only there are a group.
    static constexpr std::size_t low = Bits == 5 ? 1 : 0;

    struct point {
        W energy, re, im;
    };
    struct narrow_symbols {
        W re, im;
        V unit[halves]; // NOLINT(*-avoid-c-arrays)
    };

    HWY_INLINE void narrow(const symbol* symbols, narrow_symbols& y) const
    {
        V scaled[2][halves]; // NOLINT(*-avoid-c-arrays)
        for (std::size_t half = 0; half < halves; ++half) {
            V re;
            V im;
            hn::LoadInterleaved2(tag_of<float>(), parts_of(symbols + half * lanes), re, im);
            const V size = hn::Add(hn::Abs(re), hn::Abs(im));
            const V own_range = hn::Max(size, d_least_range);
            const V gain = hn::Div(splat(full), own_range);
            scaled[0][half] = hn::Mul(re, gain);
            scaled[1][half] = hn::Mul(im, gain);
            y.unit[half] = hn::IfThenElseZero(is_usable(size, splat(0.0F)),
                                              hn::Mul(own_range, splat(0.25F / full / point_gain)));
        }
        y.re = rounded(scaled[0]);
        y.im = rounded(scaled[1]);
    }

    HWY_INLINE void metrics_of(std::size_t group, const narrow_symbols& y, W* four) const
    {
        const auto label = (group >> low << (low + 2)) + group % (1U << low);
        const auto& p = d_points[label];
        const W re = hn::MulFixedPoint15(y.re, p.re);
        const W im = hn::MulFixedPoint15(y.im, p.im);
        // Most groups are a point and its mirror images in the two axes.
        const bool mirrored = Bits == 4 || (Bits == 5 && (label & 8) == 0);
        const auto& q = d_points[label + (1U << low)];
        const W along_p = hn::Add(re, im);
        const W along_q =
            mirrored ? hn::Sub(re, im)
                     : hn::Add(hn::MulFixedPoint15(y.re, q.re), hn::MulFixedPoint15(y.im, q.im));
        four[0] = hn::Sub(p.energy, along_p);
        four[1] = hn::Sub(p.energy, along_q);
        four[2] = hn::Add(p.energy, along_q);
        four[3] = hn::Add(p.energy, along_p);
    }

    HWY_INLINE void demap(const narrow_symbols& y, float* out, std::size_t stride) const
    {
        // NOLINTBEGIN(*-avoid-c-arrays)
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
        // NOLINTEND(*-avoid-c-arrays)
        least_below<Bits - 2, true>(least_of_group, 0, with_zero, with_one);
        least_below<2, true>([&](std::size_t i) DWBF_BODY { return by_place[i]; }, 0,
                             with_zero + Bits - 2, with_one + Bits - 2);
        for (std::size_t b = 0; b < Bits; ++b) {
            const auto found = b + 2 + low < Bits ? b : b + low < Bits ? b + low : b - 2;
            // Made odd, since a zero would be an erasure.
            const W soft =
                hn::Or(hn::SaturatedSub(with_zero[found], with_one[found]), splat<std::int16_t>(1));
            for (std::size_t half = 0; half < halves; ++half)
                store(hn::Mul(widened(soft, half), y.unit[half]),
                      out + d_columns[b] * stride + half * lanes);
        }
    }

    V d_least_range;
    std::array<point, 1U << Bits> d_points;
    std::array<std::size_t, Bits> d_columns{};
};

template <std::size_t Bits>
void demap_into_columns(const demapping& work)
{
    in_steps<column_demapper<Bits>::width, Bits, Bits>(work, column_demapper<Bits>(work));
}

} // namespace

void demap_kernel(const demapping& work)
{
    const auto* p = work.points;
    if (work.columns != nullptr)
        std::array{ demap_into_columns<3>, demap_into_columns<4>, demap_into_columns<5> }.at(
            work.bits - 3)(work);
    else if (work.bits == 2 && p[0] == -p[3] && p[1] == -p[2] && p[2] == std::conj(p[3]))
        demap_rails(work);
    else
        demap_in_floats_up_to(work);
}

symbol_powers powers_kernel(const symbol* symbols, std::size_t count, float gain, bool zeros)
{
    // Symbol i goes to partial sum i % ways, so every vector width rounds alike.
    constexpr std::size_t ways = 16;
    constexpr std::size_t stretch = 32 * ways;
    const V least = splat(zeros ? -1.0F : 0.0F);
    symbol_powers total;
    std::array<symbol, ways> rest{};
    rest.fill(NAN);
    std::copy(symbols + count / ways * ways, symbols + count, rest.begin());
    for (std::size_t first = 0; first < count; first += stretch) {
        std::array<std::array<float, ways>, 3> sums{};
        for (std::size_t way = 0; way < ways; way += lanes) {
            V second = splat(0.0F);
            V fourth = second;
            V counted = second;
            for (auto i = first, end = std::min(count, first + stretch); i < end; i += ways) {
                const auto* from = (i + ways <= end ? symbols + i : rest.data()) + way;
                V re;
                V im;
                hn::LoadInterleaved2(tag_of<float>(), parts_of(from), re, im);
                re = hn::Mul(re, splat(gain));
                im = hn::Mul(im, splat(gain));
                const V power = hn::Add(hn::Mul(re, re), hn::Mul(im, im));
                const auto usual = hn::And(hn::Gt(power, least), hn::Lt(power, splat(12.0F)));
                const V kept = hn::IfThenElseZero(usual, power);
                second = hn::Add(second, kept);
                fourth = hn::Add(fourth, hn::Mul(kept, kept));
                counted = add_if(usual, counted, splat(1.0F));
            }
            store(second, &sums[0][way]);
            store(fourth, &sums[1][way]);
            store(counted, &sums[2][way]);
        }
        for (std::size_t way = 0; way < ways; ++way) {
            total.second += sums[0][way];
            total.fourth += sums[1][way];
            total.count += sums[2][way];
        }
    }
    return total;
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dwbf {

HWY_EXPORT(demap_kernel);
HWY_EXPORT(powers_kernel);

void demap_symbols(const target& t, const demapping& work)
{
    HWY_DISPATCH_TABLE(demap_kernel)[t.index](work);
}

symbol_powers
measure_powers(const target& t, const symbol* symbols, std::size_t count, float gain, bool zeros)
{
    return HWY_DISPATCH_TABLE(powers_kernel)[t.index](symbols, count, gain, zeros);
}

} // namespace gr::dwbf
#endif
