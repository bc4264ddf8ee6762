// SPDX-License-Identifier: GPL-3.0-or-later
// Soft values to an engine's numbers: the vector form of engine/scaling.h.
#if defined(DWBF_VECTOR_QUANTISE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_VECTOR_QUANTISE_INL_H
#undef DWBF_VECTOR_QUANTISE_INL_H
#else
#define DWBF_VECTOR_QUANTISE_INL_H
#endif

#include "engine/frame_scaler.h"
#include "vector/vectors-inl.h"

#include <gnuradio/dwbf/options.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

inline moments measure_in_vectors(const float* soft, std::size_t n, float ceiling)
{
    constexpr auto floats = lanes_of<float>;
    constexpr auto doubles = lanes_of<double>;
    constexpr auto parts = moments::ways / doubles;
    const tag_of<double> wide;
    const hn::Half<tag_of<float>> half;

    vec<double> sums[parts];    // NOLINT(*-avoid-c-arrays)
    vec<double> squares[parts]; // NOLINT(*-avoid-c-arrays)
    for (std::size_t p = 0; p < parts; ++p)
        sums[p] = squares[p] = hn::Zero(wide);

    // As integers, adding the greatest one wraps every magnitude but zero to a negative number,
    // so one comparison tests for 0 < size <= ceiling.
    const tag_of<std::int32_t> whole;
    const auto wrap = splat(greatest_of<std::int32_t>);
    const auto bound = hn::Add(as<std::int32_t>(splat(ceiling)), splat(least_of<std::int32_t>));
    auto counted = splat(0);
    std::size_t i = 0;
    for (; i + moments::ways <= n; i += moments::ways) {
        for (std::size_t p = 0; p < parts; p += 2) {
            const auto size = hn::Abs(load(soft + i + p / 2 * floats));
            const auto counts = hn::Lt(hn::Add(as<std::int32_t>(size), wrap), bound);
            counted = hn::Sub(counted, hn::VecFromMask(whole, counts));
            const auto kept = as<float>(hn::IfThenElseZero(counts, as<std::int32_t>(size)));
            const auto low = hn::PromoteTo(wide, hn::LowerHalf(half, kept));
            const auto high = hn::PromoteTo(wide, hn::UpperHalf(half, kept));
            sums[p] = hn::Add(sums[p], low);
            sums[p + 1] = hn::Add(sums[p + 1], high);
            // A float's square is exact in a double, so fusing changes nothing.
            squares[p] = hn::MulAdd(low, low, squares[p]);
            squares[p + 1] = hn::MulAdd(high, high, squares[p + 1]);
        }
    }
    moments m;
    m.count = hn::GetLane(hn::SumOfLanes(whole, counted));
    for (std::size_t p = 0; p < parts; ++p) {
        store(sums[p], m.sums.data() + p * doubles);
        store(squares[p], m.squares.data() + p * doubles);
    }
    m.add(soft, i, n, ceiling);
    return m;
}

//! Writes frames in the form of Arithmetic::from_channel(), punctured bits as erasures.
template <class Arithmetic>
class quantiser
{
public:
    using T = typename Arithmetic::lane;

    quantiser(const code& c, const settings& s) : d_scaler(c, s, Arithmetic::format) {}

    //! What `out` must be filled with at first.
    static constexpr T erasure = Arithmetic::erasure;

    frame_scale operator()(const float* soft, T* out) const
    {
        const auto scale = d_scaler(soft, measure_in_vectors);
        const auto gain = splat(scale.gain);
        const auto limit = splat(scale.limit);
        const std::size_t sent = d_scaler.sent();
        std::size_t i = 0;
#pragma GCC unroll 4
        for (; i + lanes_of<float> <= sent; i += lanes_of<float>)
            convert(load(soft + i), gain, limit, out + i);
        if (i == sent)
            return scale;
        std::array<float, lanes_of<float>> rest{};
        std::copy(soft + i, soft + sent, rest.begin());
        convert(load(rest.data()), gain, limit, out + i);
        return scale;
    }

private:
    static HWY_INLINE void convert(vec<float> soft, vec<float> gain, vec<float> limit, T* out)
    {
        const tag_of<std::int32_t> whole;
        const auto zero = splat(0.0F);
        const auto scaled = hn::Mul(hn::Abs(soft), gain);
        const auto magnitude = hn::IfThenElseZero(hn::Gt(scaled, zero), hn::Min(scaled, limit));
        const auto value =
            Arithmetic::from_channel(magnitude, hn::RebindMask(whole, hn::Gt(soft, zero)));
        if constexpr (sizeof(T) == sizeof(std::int32_t)) {
            store(value, out);
        } else {
            const hn::Rebind<T, tag_of<std::int32_t>> narrow;
            hn::StoreU(hn::DemoteTo(narrow, value), narrow, out);
        }
    }

    frame_scaler d_scaler;
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
