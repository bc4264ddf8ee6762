// SPDX-License-Identifier: GPL-3.0-or-later
// Max-log demapping, and the signal's powers. A vector holds the real parts of consecutive symbols,
// or their imaginary parts, or one of their bits.
// Highway compiles this file once for each instruction set.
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
 * Calls `step(symbols, soft, stride)` for each vector of symbols. It writes their bits side by
 * side, or into columns that lie `stride` apart. The last few symbols go through a padded copy.
 */
template <std::size_t Bits, class Step>
HWY_INLINE void in_steps(const demapping& work, const Step& step)
{
    const std::size_t planes = work.columns != nullptr ? Bits : 1;
    const auto each = Bits / planes;
    const auto count = work.count;
    std::array<symbol, lanes> rest{};
    std::array<float, lanes * Bits> rest_soft{};
    const auto whole = count / lanes * lanes;
    std::copy(work.symbols + whole, work.symbols + count, rest.begin());
    for (std::size_t i = 0; i < count; i += lanes)
        step(i < whole ? work.symbols + i : rest.data(),
             i < whole ? work.soft + i * each : rest_soft.data(), i < whole ? count : lanes);
    for (std::size_t p = 0; p < planes; ++p)
        std::copy_n(&rest_soft[p * lanes], (count - whole) * each,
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
void demap_max_log(const demapping& work)
{
    // A quarter of the squared distance to y, but for what all points share.
    std::array<std::array<float, 3>, 1U << Bits> terms{};
    for (std::size_t i = 0; i < terms.size(); ++i) {
        const auto point = work.points[i];
        terms[i] = { work.level * std::norm(point) / 4, point.real() / 2, point.imag() / 2 };
    }
    const V least = splat(work.zeros ? -1.0F : 0.0F);
    in_steps<Bits>(work, [&](const symbol* symbols, float* out, std::size_t stride) DWBF_BODY {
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
        const V size = hn::Add(hn::Abs(re), hn::Abs(im));
        const auto usable = hn::And(hn::Gt(size, least), hn::Lt(size, splat(too_large)));
        for (std::size_t b = 0; b < Bits; ++b)
            soft[b] = hn::IfThenElseZero(usable, hn::Sub(soft[b], with_one[b]));
        if (work.columns == nullptr) {
            store_side_by_side<Bits>(soft, out);
            return;
        }
        for (std::size_t b = 0; b < Bits; ++b)
            store(soft[b], out + work.columns[b] * stride);
    });
}

template <std::size_t Bits = most_symbol_bits>
void demap_max_log_up_to(const demapping& work)
{
    if (work.bits == Bits)
        demap_max_log<Bits>(work);
    else if constexpr (Bits > 1)
        demap_max_log_up_to<Bits - 1>(work);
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

} // namespace

void demap_kernel(const demapping& work)
{
    const auto* p = work.points;
    if (work.columns == nullptr && work.bits == 2 && p[0] == -p[3] && p[1] == -p[2] &&
        p[2] == std::conj(p[3]))
        demap_rails(work);
    else
        demap_max_log_up_to(work);
}

power_sums powers_kernel(const symbol* symbols, std::size_t count, float gain, bool zeros)
{
    // Symbol i goes to partial sum i % ways, so every vector width rounds alike.
    constexpr std::size_t ways = 16;
    constexpr std::size_t stretch = 32 * ways;
    const V least = splat(zeros ? -1.0F : 0.0F);
    power_sums total;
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

power_sums
measure_powers(const target& t, const symbol* symbols, std::size_t count, float gain, bool zeros)
{
    return HWY_DISPATCH_TABLE(powers_kernel)[t.index](symbols, count, gain, zeros);
}

} // namespace gr::dwbf
#endif
