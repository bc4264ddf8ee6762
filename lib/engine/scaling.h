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
    float mean = 0;  //!< where the mean magnitude goes
    float limit = 0; //!< magnitudes saturate here
    bool whole =
        false; //!< fixed point. Otherwise a gain for `mean` is a power of two, and so exact.
    //! If above 0, values are log-likelihood ratios in this unit, and `mean` follows the frame.
    float steps_per_nat = 0;
    //! OMS-quick's: a long frame's level comes from a sample of it, and decoding may stop early.
    bool quick = false;
};

/*!
 * Weights need room to grow: with the mean at 32, light codes have an error floor; at 16, rounding
 * starts to cost.
 */
inline constexpr number_format fixed_flipping_format{ 20, 126, true };
inline constexpr number_format fixed_min_sum_format{ 128, 4095, true };
//! Weights grow geometrically; the limit leaves room for a sum of them.
inline constexpr number_format float_format{ 1, 0x1p100F, false };
//! A message can outvote the channel, or columns of weight 1 would give an error floor.
inline constexpr number_format byte_ratio_format{ 0, 47, true, 6 };
inline constexpr number_format odd_byte_format{ 0, 23, true, 3, true };
inline constexpr number_format float_ratio_format{ 0, 0x1p100F, false, 1 };

inline bool is_erasure(float soft) { return !(std::abs(soft) > 0); }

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

    //! Folds the partial sums in halves.
    double mean_of(const std::array<double, ways>& parts) const
    {
        const auto of_two = [&](std::size_t i) { return parts[i] + parts[i + 8]; };
        const auto of_four = [&](std::size_t i) { return of_two(i) + of_two(i + 4); };
        return ((of_four(0) + of_four(2)) + (of_four(1) + of_four(3))) / static_cast<double>(count);
    }
};

inline moments measure_moments(const float* soft, std::size_t n, float ceiling)
{
    moments m;
    m.add(soft, 0, n, ceiling);
    return m;
}

//! Place i of a few among n, which the golden ratio spreads over any pattern.
inline std::size_t probe(std::size_t i, std::size_t n) { return (i * 40503 % 65536) * n >> 16; }

/*!
 * Known bits are often given as one large number. If a frame has many such, this is a size between
 * them and all other values; otherwise it is the greatest float.
 */
inline float ceiling_below_known_bits(const float* soft, std::size_t n)
{
    constexpr float none = std::numeric_limits<float>::max();
    // Most frames need only a few probes.
    std::array<float, 16> probes{};
    for (std::size_t i = 0; i < probes.size(); ++i)
        probes[i] = std::abs(soft[probe(i, n)]);
    float known = 0;
    for (const float size : probes)
        known = std::max(known, size);
    if (known > none || std::count(probes.begin(), probes.end(), known) < 2)
        return none;
    const float ceiling = known / 4;
    const auto in_gap = [=](float x) { return std::abs(x) > ceiling && std::abs(x) < known; };
    double sum = 0;
    int others = 0;
    for (const float size : probes) {
        sum += size <= ceiling ? size : 0;
        others += size > 0 && size <= ceiling ? 1 : 0;
    }
    // The levels of a coarse quantiser are not so far apart.
    const bool apart = others > 0 && 16 * sum <= static_cast<double>(known) * others &&
                       std::none_of(probes.begin(), probes.end(), in_gap) &&
                       std::none_of(soft, soft + n, in_gap);
    return apart ? ceiling : none;
}

//! A frame's magnitudes without erasures, infinities and outliers.
struct typical_values {
    double mean = 0;   //!< 0 if nothing is left
    double spread = 1; //!< the mean square over the squared mean
    std::size_t count = 0;
    float ceiling = 0; //!< what lies above this is left out
};

/*!
 * A spread above `widest` shows outliers, as long as they are fewer than half of the
 * samples. A signal in Gaussian noise has at most 1.57, and a faded one 2.25.
 */
template <class Measure>
typical_values
find_typical(const float* soft, std::size_t n, double widest, float ceiling, Measure measure)
{
    constexpr int most_rounds = 32;
    for (int round = 1;; ++round) {
        const moments m = measure(soft, n, ceiling);
        if (m.count == 0)
            return {};
        const double mean = m.mean_of(m.sums);
        const double square = m.mean_of(m.squares);
        if (square <= widest * mean * mean || round == most_rounds)
            return { mean, square / (mean * mean), m.count, ceiling };
        ceiling = static_cast<float>(std::min<double>(widest * mean, ceiling));
    }
}

struct frame_scale {
    float gain = 0; //!< 0 for a frame without information
    float limit = 0;
    float unit = 0; //!< what an input of 1 becomes
    float mean = 0; //!< the typical magnitude after scaling
    bool whole = false;
    //! For a decoder that estimates levels: threshold_level, and whether all sizes are alike.
    double assumed_level = 0;
    bool hard = false;
    bool fits_16_bits = false; //!< every value times the gain, so none is NaN either
    float whole_bound = fixed_flipping_format.limit + 1; //!< beyond every magnitude in fixed point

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
        const double bound = whole ? whole_bound : 2 * float_format.limit;
        const auto scaled = static_cast<float>(std::clamp(threshold * unit, -bound, bound));
        return whole ? std::rint(scaled) : scaled;
    }
};

} // namespace gr::dwbf
