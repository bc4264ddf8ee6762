// SPDX-License-Identifier: GPL-3.0-or-later
// How a frame's soft values become magnitudes, whatever their scale.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>

namespace gr::dwbf {

//! The range that an engine computes in.
struct number_format {
    float mean;  //!< where the mean magnitude goes
    float limit; //!< magnitudes saturate here
    bool whole;  //!< fixed point. Otherwise the gain is a power of two, and so exact.
};

/*!
 * 127 is kept for padding, which must lose every comparison. Weights need room to grow:
 * with the mean at 32, light codes have an error floor; at 16, rounding starts to cost.
 */
inline constexpr number_format fixed_flipping_format{ 20, 126, true };
inline constexpr number_format fixed_min_sum_format{ 128, 4095, true };
//! Weights grow geometrically; the limit leaves room for a sum of them.
inline constexpr number_format float_format{ 1, 0x1p100F, false };

//! Sums over the samples whose magnitude is above zero and at most some ceiling.
struct moments {
    //! Sample i goes to partial sum i % ways, so every vector width rounds alike.
    static constexpr std::size_t ways = 16;
    std::array<double, ways> sums{};
    std::array<double, ways> squares{};
    std::size_t count = 0;

    void add(const float* soft, std::size_t first, std::size_t last, float ceiling)
    {
        for (auto i = first; i < last; ++i) {
            const double magnitude = std::abs(soft[i]);
            if (magnitude > 0 && magnitude <= ceiling) {
                sums[i % ways] += magnitude;
                squares[i % ways] += magnitude * magnitude;
                ++count;
            }
        }
    }

    double mean_of(std::array<double, ways> parts) const
    {
        for (auto half = ways / 2; half > 0; half /= 2)
            for (std::size_t i = 0; i < half; ++i)
                parts[i] += parts[i + half];
        return parts[0] / static_cast<double>(count);
    }
};

inline moments measure_moments(const float* soft, std::size_t n, float ceiling)
{
    moments m;
    m.add(soft, 0, n, ceiling);
    return m;
}

/*!
 * The mean magnitude without erasures, infinities and outliers; 0 if nothing is left.
 * A noisy signal's mean square is at most 1.57 times its squared mean, so twice that
 * shows outliers, as long as they are fewer than half of the samples.
 */
template <class Measure>
double typical_magnitude(const float* soft, std::size_t n, Measure measure)
{
    constexpr int most_rounds = 32;
    float ceiling = std::numeric_limits<float>::max();
    for (int round = 1;; ++round) {
        const moments m = measure(soft, n, ceiling);
        if (m.count == 0)
            return 0;
        const double mean = m.mean_of(m.sums);
        if (m.mean_of(m.squares) <= 2 * mean * mean || round == most_rounds)
            return mean;
        ceiling = static_cast<float>(std::min<double>(2 * mean, ceiling));
    }
}

struct frame_scale {
    float gain = 0; //!< 0 for a frame without information
    float limit = 0;
    float unit = 0; //!< what an input of 1 becomes
    float mean = 0; //!< the typical magnitude after scaling
    bool whole = false;

    bool blank() const { return gain == 0; }

    float magnitude(float soft) const
    {
        const float scaled = std::abs(soft) * gain;
        const float bounded = scaled > 0 ? std::min(scaled, limit) : 0;
        return whole ? std::rint(bounded) : bounded;
    }

    //! A threshold given in the units of the input.
    float convert(double threshold) const
    {
        const double bound = whole ? fixed_flipping_format.limit + 1 : 2 * float_format.limit;
        const auto scaled = static_cast<float>(std::clamp(threshold * unit, -bound, bound));
        return whole ? std::rint(scaled) : scaled;
    }
};

template <class Measure>
frame_scale
scale_frame(const float* soft, std::size_t n, number_format format, bool hard, Measure measure)
{
    const double mean = hard ? 0 : typical_magnitude(soft, n, measure);
    if (mean == 0) {
        if (std::none_of(soft, soft + n, [](float y) { return std::abs(y) > 0; }))
            return {};
        // Signs only: an endless gain takes everything but erasures to the limit.
        return { INFINITY, format.mean, format.mean, format.mean, format.whole };
    }
    const double wanted = format.whole ? format.mean / mean : std::ldexp(1.0, -std::ilogb(mean));
    const auto gain = static_cast<float>(std::min(wanted, 0x1p127));
    return { gain, format.limit, gain, static_cast<float>(mean * gain), format.whole };
}

} // namespace gr::dwbf
