// SPDX-License-Identifier: GPL-3.0-or-later
// Follows a carrier whose phase wanders within a frame.
#include "link/phase_tracker.h"

#include <cmath>

namespace gr::dwbf {
namespace {

//! Each phase comes from 21 symbols, which suits a linewidth near 1/2500 of the symbol rate.
constexpr std::size_t half_window = 10;
//! Noise alone spreads symbols as much along the circle as across it.
constexpr float notable_spread = 1.4F;
//! Fitting a phase to so few symbols takes only a few percent from noise alone.
constexpr float needed_gain = 0.8F;

//! So many points tell how they are spread.
constexpr std::size_t sampled_points = 256;

//! The symbol that was sent, or else the nearest.
sample point_for(sample y, sample known, bool is_qpsk)
{
    const float axis = is_qpsk ? static_cast<float>(M_SQRT1_2) : 1;
    const sample nearest(std::copysign(axis, y.real()),
                         is_qpsk ? std::copysign(axis, y.imag()) : 0);
    return known != sample() ? known : nearest;
}

struct spread {
    float across = 0;
    float along = 0;
};

spread spread_of(const carrier_tracker::stretch& given,
                 bool is_qpsk,
                 const samples& points,
                 std::size_t step)
{
    spread sums;
    for (std::size_t i = 0; i < given.closing; i += step) {
        const auto seen =
            times(points[i], std::conj(point_for(points[i], given.known[i], is_qpsk)));
        sums.across += (seen.real() - 1) * (seen.real() - 1);
        sums.along += seen.imag() * seen.imag();
    }
    return sums;
}

} // namespace

bool follow_phase_noise(const carrier_tracker::stretch& given,
                        bool is_qpsk,
                        sample first_turn,
                        samples& points)
{
    const auto& turning = given.points;
    const auto& known = given.known;
    const auto some = spread_of(given, is_qpsk, points, points.size() / sampled_points + 1);
    if (!(some.along > notable_spread * some.across))
        return false;

    // Forwards from the sync word, each symbol is decided with the phase of the last few. What is
    // left of it is the carrier, which is then averaged on both sides.
    constexpr float memory = 0.75F;
    const auto size = given.closing;
    samples sums(size + 1);
    sample recent = known[0] != sample() ? 0 : std::conj(first_turn);
    for (std::size_t i = 0; i < size; ++i) {
        const auto point = point_for(times(turning[i], std::conj(recent)), known[i], is_qpsk);
        const auto carrier = times(turning[i], std::conj(point));
        recent = memory * recent + carrier;
        sums[i + 1] = sums[i] + carrier;
    }
    samples followed(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
        const auto middle = std::min(i, size - 1);
        const auto carrier = sums[std::min(middle + half_window + 1, size)] -
                             sums[middle - std::min(middle, half_window)];
        followed[i] =
            times(turning[i], std::conj(carrier)) / (std::sqrt(power_of(carrier)) + 1e-9F);
    }
    const auto before = spread_of(given, is_qpsk, points, 1);
    const auto after = spread_of(given, is_qpsk, followed, 1);
    if (!(after.along + after.across < needed_gain * (before.along + before.across)))
        return false;
    points.swap(followed);
    return true;
}

} // namespace gr::dwbf
