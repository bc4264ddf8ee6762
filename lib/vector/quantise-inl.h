// SPDX-License-Identifier: GPL-3.0-or-later
// Soft values to an engine's numbers: the vector form of engine/scaling.h.
#if defined(DWBF_VECTOR_QUANTISE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_VECTOR_QUANTISE_INL_H
#undef DWBF_VECTOR_QUANTISE_INL_H
#else
#define DWBF_VECTOR_QUANTISE_INL_H
#endif

#include "engine/frame_scaler.h"
#include "vector/nodes-inl.h"
#include "vector/numbers-inl.h"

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

/*!
 * As quantiser::convert(), for whole vectors of bytes in under two thirds of the instructions,
 * since it saturates and narrows four vectors together. Returns how many it wrote.
 *
 * Arithmetic::from_ones_complement() ends the work. OMS-quick's frames have not been measured
 * whole, so there it looks at the range itself.
 */
template <class Arithmetic>
std::size_t to_bytes(const float* soft, std::size_t n, const frame_scale& scale, std::int8_t* out)
{
    constexpr auto floats = lanes_of<float>;
    const tag_of<std::int32_t> whole;
    const auto gain = splat(scale.gain);
    const auto most = splat(static_cast<std::int16_t>(scale.limit));
    auto greatest = splat(0);
    // This difference is rounded to a whole number, whose low 16 bits are its two's complement.
    const auto steps = [&](const float* from) DWBF_BODY {
        const auto values = in_register(load(from));
        if constexpr (Arithmetic::format.quick)
            greatest = hn::Max(greatest, as<std::int32_t>(hn::Abs(values)));
        const auto rounded = as<std::int32_t>(hn::Sub(splat(0x1.8p23F), hn::Mul(values, gain)));
        const auto one = hn::RebindMask(whole, hn::Gt(values, splat(0.0F)));
        return hn::Add(rounded, hn::VecFromMask(whole, one));
    };
    const auto two = [&](const float* from) DWBF_BODY {
        const auto both = hn::OddEven(as<std::int16_t>(hn::ShiftLeft<16>(steps(from + 2 * floats))),
                                      as<std::int16_t>(steps(from)));
        return hn::Max(hn::Min(both, most), hn::Not(most));
    };
    // Each 32 bits then hold one value of each vector, and two shuffles put them in order.
    alignas(16) static constexpr std::array<std::int8_t, 16> by_vector{
        0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15
    };
    const auto within = hn::LoadDup128(tag_of<std::int8_t>(), by_vector.data());
    std::array<std::int32_t, floats> sources{};
    for (std::size_t i = 0; i < floats; ++i)
        sources[i] = static_cast<std::int32_t>(i % (floats / 4) * 4 + i / (floats / 4));
    const auto across = hn::SetTableIndices(whole, sources.data());

    std::size_t i = 0;
    for (; i + 4 * floats <= n; i += 4 * floats) {
        const auto mixed = hn::OddEven(as<std::int8_t>(hn::ShiftLeft<8>(two(soft + i + floats))),
                                       as<std::int8_t>(two(soft + i)));
        const auto grouped = as<std::int32_t>(hn::TableLookupBytes(mixed, within));
        const auto bytes = as<std::int8_t>(hn::TableLookupLanes(grouped, across));
        store(Arithmetic::from_ones_complement(bytes), out + i);
    }
    const bool fits =
        hn::AllTrue(tag_of<float>(), hn::Lt(hn::Mul(as<float>(greatest), gain), splat(32000.0F)));
    return fits ? i : 0;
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
        if constexpr (sizeof(T) == 1)
            if (scale.fits_16_bits || Arithmetic::format.quick)
                i = to_bytes<Arithmetic>(soft, sent, scale, out);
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
