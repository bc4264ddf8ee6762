// SPDX-License-Identifier: GPL-3.0-or-later
// The receiver's loops over many samples.
// Highway compiles this file once for each instruction set.
#include "link/samples.h"

#include "vector/highway_config.h"
#include "vector/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/sample_kernels.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include "vector/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {
namespace {

using V = vec<float>;
constexpr std::size_t lanes = lanes_of<float>;
constexpr hn::ScalableTag<float> d;

//! The real and the imaginary parts of consecutive samples.
struct parts {
    V real;
    V imaginary;
};

HWY_INLINE parts same(sample x) { return { hn::Set(d, x.real()), hn::Set(d, x.imag()) }; }

//! Where fewer than a vector's samples are `left`, the others are `filling`.
HWY_INLINE parts load(const sample* from, std::size_t left, sample filling = 0)
{
    auto x = same(0);
    if (HWY_LIKELY(left >= lanes)) {
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(from), x.real, x.imaginary);
        return x;
    }
    std::array<sample, lanes> rest;
    std::fill(std::copy_n(from, left, rest.begin()), rest.end(), filling);
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(rest.data()), x.real, x.imaginary);
    return x;
}

HWY_INLINE void store(parts x, sample* to, std::size_t left)
{
    if (HWY_LIKELY(left >= lanes))
        return hn::StoreInterleaved2(x.real, x.imaginary, d, reinterpret_cast<float*>(to));
    std::array<sample, lanes> rest;
    hn::StoreInterleaved2(x.real, x.imaginary, d, reinterpret_cast<float*>(rest.data()));
    std::copy_n(rest.begin(), left, to);
}

HWY_INLINE parts minus(parts a, parts b) { return { a.real - b.real, a.imaginary - b.imaginary }; }
HWY_INLINE parts scaled(parts a, V factor) { return { a.real * factor, a.imaginary * factor }; }
HWY_INLINE parts product(parts a, parts b)
{
    return { hn::NegMulAdd(a.imaginary, b.imaginary, a.real * b.real),
             hn::MulAdd(a.real, b.imaginary, a.imaginary * b.real) };
}
HWY_INLINE V power(parts x) { return hn::MulAdd(x.real, x.real, x.imaginary * x.imaginary); }
HWY_INLINE float total(V x) { return hn::GetLane(hn::SumOfLanes(d, x)); }

//! Of two consecutive vectors, in which real and imaginary parts alternate.
template <class Tag, class Vector>
HWY_INLINE sample sum_of_pairs(Tag /*tag*/, Vector one, Vector other)
{
    if constexpr (hn::MaxLanes(Tag()) == 1) {
        return { hn::GetLane(one), hn::GetLane(other) };
    } else {
#if HWY_TARGET != HWY_SCALAR
        constexpr hn::Half<Tag> half;
        const auto sum = one + other;
        return sum_of_pairs(half, hn::LowerHalf(half, sum), hn::UpperHalf(half, sum));
#endif
    }
}

} // namespace

moments moments_kernel(const sample* values, std::size_t count, sample less, float gain)
{
    parts sum = same(0);
    V second = hn::Zero(d);
    V fourth = hn::Zero(d);
    for (std::size_t i = 0; i < count; i += lanes) {
        const auto x = minus(load(values + i, count - i, less), same(less));
        const auto p = power(scaled(x, hn::Set(d, gain)));
        sum = { sum.real + x.real, sum.imaginary + x.imaginary };
        second += p;
        fourth = hn::MulAdd(p, p, fourth);
    }
    const auto size = static_cast<float>(count);
    return { less + sample(total(sum.real), total(sum.imaginary)) / size, total(second) / size,
             total(fourth) / size };
}

void mix_kernel(
    const sample* in, sample* out, std::size_t count, sample less, sample start, double frequency)
{
    // Within a run the oscillator goes on in floats, and from one run to the next in doubles.
    constexpr std::size_t run = 256;
    std::array<sample, lanes> first;
    std::complex<double> leap = 1;
    const auto step = std::polar(1.0, 2 * pi * frequency);
    for (auto& value : first) {
        value = sample(leap);
        leap *= step;
    }
    const auto advance = same(sample(leap));
    for (auto size = lanes; size < run; size *= 2)
        leap *= leap;
    std::complex<double> phase = start;
    for (std::size_t begin = 0; begin < count; begin += run, phase *= leap) {
        auto turn = product(load(first.data(), lanes), same(sample(phase)));
        for (auto i = begin; i < std::min(begin + run, count); i += lanes) {
            store(product(minus(load(in + i, count - i), same(less)), turn), out + i, count - i);
            turn = product(turn, advance);
        }
    }
}

void multiply_kernel(const sample* a, const sample* b, sample* out, std::size_t count)
{
    for (std::size_t i = 0; i < count; i += lanes)
        store(product(load(a + i, count - i), load(b + i, count - i)), out + i, count - i);
}

void cell_powers_kernel(
    const sample* in, float* out, std::size_t cells, std::size_t cell, sample less)
{
    std::size_t done = 0;
    for (; cell == 1 && done + lanes <= cells; done += lanes)
        hn::StoreU(power(minus(load(in + done, lanes), same(less))), d, out + done);
    for (; done < cells; ++done) {
        V sum = hn::Zero(d);
        for (std::size_t i = 0; i < cell; i += lanes)
            sum += power(minus(load(in + done * cell + i, cell - i, less), same(less)));
        out[done] = total(sum);
    }
}

peak_and_sum peak_kernel(const sample* values, std::size_t count)
{
    V peak = hn::Zero(d);
    V sum = hn::Zero(d);
    for (std::size_t i = 0; i < count; i += lanes) {
        const auto p = power(load(values + i, count - i));
        peak = hn::Max(peak, p);
        sum += p;
    }
    return { hn::GetLane(hn::MaxOfLanes(d, peak)), total(sum) };
}

void harmonics_kernel(const sample* in, sample* out, std::size_t count, float snr, bool is_qpsk)
{
    const auto number = [](float x) HWY_ATTR { return hn::Set(d, x); };
    for (std::size_t i = 0; i < count; i += lanes) {
        const auto x = scaled(load(in + i, count - i), number(2 * snr));
        const auto square = power(x);
        const auto level = hn::Sqrt(square);
        const auto twice = product(x, x);
        // Rational fits, which follow the harmonic at both low and high levels.
        const auto divisor = is_qpsk ? number(-192) - square * (number(40) + number(6) * level)
                                     : number(4) + number(2.4F) * level;
        store(scaled(is_qpsk ? product(twice, twice) : twice, number(1) / divisor), out + i,
              count - i);
    }
}

void filter_kernel(const filter_bank& bank,
                   const sample* in,
                   double time,
                   double step,
                   sample* out,
                   std::size_t count)
{
    // Times have 32 bits after the point, whose first ones choose the row.
    const int dropped = 32 - bank.phase_bits;
    const auto stride = static_cast<std::uint64_t>(std::ldexp(step, 32));
    auto place = static_cast<std::uint64_t>(std::ldexp(time, 32)) + (1ULL << (dropped - 1));
    constexpr hn::CappedTag<float, filter_bank::row_multiple / 2> half_row;
    constexpr std::size_t width = hn::MaxLanes(half_row);
    for (std::size_t i = 0; i < count; ++i, place += stride) {
        const auto* values = reinterpret_cast<const float*>(in + (place >> 32));
        const float* taps = &bank.taps[((place & UINT32_MAX) >> dropped) * bank.row];
        auto one = hn::Zero(half_row);
        auto other = one;
        for (std::size_t j = 0; j < bank.row; j += 2 * width) {
            one = hn::MulAdd(hn::LoadU(half_row, values + j), hn::LoadU(half_row, taps + j), one);
            other = hn::MulAdd(hn::LoadU(half_row, values + j + width),
                               hn::LoadU(half_row, taps + j + width), other);
        }
        out[i] = sum_of_pairs(half_row, one, other);
    }
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dwbf {
namespace {

std::size_t best_target()
{
    static const auto index = find_target("auto").index;
    return index;
}

} // namespace

HWY_EXPORT(moments_kernel);
HWY_EXPORT(mix_kernel);
HWY_EXPORT(multiply_kernel);
HWY_EXPORT(cell_powers_kernel);
HWY_EXPORT(peak_kernel);
HWY_EXPORT(harmonics_kernel);
HWY_EXPORT(filter_kernel);

moments moments_of(const sample* values, std::size_t count, sample less, float gain)
{
    return HWY_DISPATCH_TABLE(moments_kernel)[best_target()](values, count, less, gain);
}

void mix(
    const sample* in, sample* out, std::size_t count, sample less, sample start, double frequency)
{
    HWY_DISPATCH_TABLE(mix_kernel)[best_target()](in, out, count, less, start, frequency);
}

void multiply(const sample* a, const sample* b, sample* out, std::size_t count)
{
    HWY_DISPATCH_TABLE(multiply_kernel)[best_target()](a, b, out, count);
}

void powers_of(const sample* in, float* out, std::size_t cells, std::size_t cell, sample less)
{
    HWY_DISPATCH_TABLE(cell_powers_kernel)[best_target()](in, out, cells, cell, less);
}

peak_and_sum peak_power(const sample* values, std::size_t count)
{
    return HWY_DISPATCH_TABLE(peak_kernel)[best_target()](values, count);
}

void harmonics_of(const sample* in, sample* out, std::size_t count, float snr, bool is_qpsk)
{
    HWY_DISPATCH_TABLE(harmonics_kernel)[best_target()](in, out, count, snr, is_qpsk);
}

void filter_at(const filter_bank& bank,
               const sample* in,
               double time,
               double step,
               sample* out,
               std::size_t count)
{
    HWY_DISPATCH_TABLE(filter_kernel)[best_target()](bank, in, time, step, out, count);
}

} // namespace gr::dwbf
#endif
