// SPDX-License-Identifier: GPL-3.0-or-later
// A vector holds the real parts of consecutive symbols, or their imaginary parts, or one of their
// bits. Highway compiles this file once for each instruction set.
#include "framing/demapper_kernels.h"

#include "vector/highway_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framing/demapper_kernels.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include <hwy/highway.h>

#include <algorithm>
#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using floats = hn::ScalableTag<float>;
using V = hn::Vec<floats>;
constexpr std::size_t lanes = hn::MaxLanes(floats());

HWY_INLINE V all(float x) { return hn::Set(floats(), x); }

//! A label's bits span a tree. This gives the least metric below a node, and notes it by each bit.
template <std::size_t Depth>
HWY_INLINE V least_below(const point_metric* metrics, V re, V im, V* with_zero, V* with_one)
{
    if constexpr (Depth == 0) {
        return hn::Sub(hn::Sub(all(metrics->energy), hn::Mul(re, all(metrics->re))),
                       hn::Mul(im, all(metrics->im)));
    } else {
        const V zero = least_below<Depth - 1>(metrics, re, im, with_zero + 1, with_one + 1);
        *with_zero = hn::Min(*with_zero, zero);
        const V one = least_below<Depth - 1>(metrics + (1U << (Depth - 1)), re, im, with_zero + 1,
                                             with_one + 1);
        *with_one = hn::Min(*with_one, one);
        return hn::Min(zero, one);
    }
}

//! Bit b goes to outs[b], or with `SideBySide` all go to outs[0].
template <std::size_t Bits, bool SideBySide>
HWY_INLINE void
demap_vector(const symbol* symbols, const point_metric* metrics, V least, float* const* outs)
{
    const floats d;
    V re;
    V im;
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(symbols), re, im);
    const V size = hn::Add(hn::Abs(re), hn::Abs(im));
    const auto usable = hn::And(hn::Gt(size, least), hn::Lt(size, all(1e37F)));
    V soft[Bits];     // NOLINT(*-avoid-c-arrays)
    V with_one[Bits]; // NOLINT(*-avoid-c-arrays)
    for (std::size_t b = 0; b < Bits; ++b)
        soft[b] = with_one[b] = all(INFINITY);
    // Unrolling more than 32 points would only lengthen the build.
    constexpr auto inner = std::min<std::size_t>(Bits, 5);
#pragma GCC unroll 1
    for (std::size_t group = 0; group < 1U << (Bits - inner); ++group) {
        const V metric = least_below<inner>(metrics + (group << inner), re, im, soft + Bits - inner,
                                            with_one + Bits - inner);
        for (std::size_t b = 0; b + inner < Bits; ++b) {
            V& kept = (group >> (Bits - inner - 1 - b) & 1) != 0 ? with_one[b] : soft[b];
            kept = hn::Min(kept, metric);
        }
    }
    for (std::size_t b = 0; b < Bits; ++b)
        soft[b] = hn::IfThenElseZero(usable, hn::Sub(soft[b], with_one[b]));

    if constexpr (!SideBySide || Bits == 1) {
        for (std::size_t b = 0; b < Bits; ++b)
            hn::StoreU(soft[b], d, outs[b]);
    } else if constexpr (Bits == 2) {
        hn::StoreInterleaved2(soft[0], soft[1], d, outs[0]);
    } else if constexpr (Bits == 3) {
        hn::StoreInterleaved3(soft[0], soft[1], soft[2], d, outs[0]);
    } else if constexpr (Bits == 4) {
        hn::StoreInterleaved4(soft[0], soft[1], soft[2], soft[3], d, outs[0]);
    } else {
        for (std::size_t b = 0; b < Bits; ++b) {
            std::array<float, lanes> values; // NOLINT(*-member-init)
            hn::StoreU(soft[b], d, values.data());
            for (std::size_t i = 0; i < lanes; ++i)
                outs[0][i * Bits + b] = values[i];
        }
    }
}

template <std::size_t Bits, bool SideBySide>
void demap_all(const demapping& work)
{
    constexpr std::size_t planes = SideBySide ? 1 : Bits;
    constexpr std::size_t step = Bits / planes;
    // A copy, which no store can change.
    std::array<point_metric, 1U << Bits> metrics{};
    std::copy_n(work.metrics, metrics.size(), metrics.begin());
    const V least = all(work.zeros ? -1 : 0);
    std::array<symbol, lanes> rest{};
    std::array<float, lanes * Bits> rest_soft{};
    std::array<float*, Bits> starts{};
    for (std::size_t b = 0; b < planes; ++b)
        starts[b] = work.soft + (SideBySide ? 0 : work.columns[b] * work.count);

    for (std::size_t i = 0, count = work.count; i < count; i += lanes) {
        const bool whole = count - i >= lanes;
        std::array<float*, Bits> outs{};
        for (std::size_t b = 0; b < planes; ++b)
            outs[b] = whole ? starts[b] + i * step : rest_soft.data() + b * lanes;
        if (!whole)
            std::copy_n(work.symbols + i, count - i, rest.begin());
        demap_vector<Bits, SideBySide>(whole ? work.symbols + i : rest.data(), metrics.data(),
                                       least, outs.data());
        for (std::size_t b = 0; b < planes && !whole; ++b)
            std::copy_n(outs[b], (count - i) * step, starts[b] + i * step);
    }
}

template <std::size_t Bits>
void demap_with(const demapping& work)
{
    if (work.bits == Bits)
        work.columns == nullptr ? demap_all<Bits, true>(work) : demap_all<Bits, false>(work);
    else if constexpr (Bits > 1)
        demap_with<Bits - 1>(work);
}

} // namespace

void demap_kernel(const demapping& work) { demap_with<most_symbol_bits>(work); }

symbol_powers powers_kernel(const symbol* symbols, std::size_t count, float gain, bool zeros)
{
    // Symbol i goes to partial sum i % ways, so every vector width rounds alike.
    constexpr std::size_t ways = 16;
    constexpr std::size_t stretch = 256 * ways;
    const floats d;
    symbol_powers total;
    for (std::size_t first = 0; first < count; first += stretch) {
        const auto end = std::min(count, first + stretch);
        std::array<symbol, ways> rest{};
        rest.fill(NAN);
        std::copy(symbols + end / ways * ways, symbols + end, rest.begin());
        for (std::size_t way = 0; way < ways; way += lanes) {
            V second = all(0);
            V fourth = all(0);
            V counted = all(0);
            for (auto i = first; i < end; i += ways) {
                const auto* from = (i + ways <= end ? symbols + i : rest.data()) + way;
                V re;
                V im;
                hn::LoadInterleaved2(d, reinterpret_cast<const float*>(from), re, im);
                re = hn::Mul(re, all(gain));
                im = hn::Mul(im, all(gain));
                const V power = hn::Add(hn::Mul(re, re), hn::Mul(im, im));
                const auto usual =
                    hn::And(hn::Gt(power, all(zeros ? -1 : 0)), hn::Lt(power, all(12)));
                second = hn::Add(second, hn::IfThenElseZero(usual, power));
                fourth = hn::Add(fourth, hn::IfThenElseZero(usual, hn::Mul(power, power)));
                counted = hn::Add(counted, hn::IfThenElseZero(usual, all(1)));
            }
            for (auto [sum, parts] : { std::pair{ &total.second, &second },
                                       { &total.fourth, &fourth },
                                       { &total.count, &counted } }) {
                std::array<float, lanes> values{};
                hn::StoreU(*parts, d, values.data());
                for (const float value : values)
                    *sum += value;
            }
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
