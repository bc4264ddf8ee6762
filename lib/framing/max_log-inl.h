// SPDX-License-Identifier: GPL-3.0-or-later
// What the demapping kernels share. A vector holds the real parts of consecutive symbols, or their
// imaginary parts, or one of their bits.
#if defined(DWBF_FRAMING_MAX_LOG_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_FRAMING_MAX_LOG_INL_H
#undef DWBF_FRAMING_MAX_LOG_INL_H
#else
#define DWBF_FRAMING_MAX_LOG_INL_H
#endif

#include "framing/demapper_kernels.h"
#include "vector/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

using V = vec<float>;
inline constexpr std::size_t lanes = lanes_of<float>;
inline constexpr float too_large = 1e37F;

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

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
