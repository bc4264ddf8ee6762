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

//! The symbol that was sent, or else the nearest.
sample point_for(sample y, const link_format& format, std::size_t place)
{
    const float known = place < format.known.size() ? format.known[place] : 0;
    const bool qpsk = format.bits_per_symbol == 2;
    const float axis = qpsk ? static_cast<float>(M_SQRT1_2) : 1;
    return known != 0
               ? known
               : sample(std::copysign(axis, y.real()), qpsk ? std::copysign(axis, y.imag()) : 0);
}

struct spread {
    float across = 0;
    float along = 0;
};

spread spread_of(const link_format& format, const samples& frame)
{
    spread sums;
    for (std::size_t i = 0; i < frame.size(); ++i) {
        const auto seen = times(frame[i], std::conj(point_for(frame[i], format, i)));
        sums.across += (seen.real() - 1) * (seen.real() - 1);
        sums.along += seen.imag() * seen.imag();
    }
    return sums;
}

} // namespace

bool follow_phase_noise(const link_format& format, samples& frame, samples& turning)
{
    const auto before = spread_of(format, frame);
    if (!(before.along > notable_spread * before.across))
        return false;

    // Forwards from the sync word, each symbol is decided with the phase of the last few. What is
    // left of it is the carrier, which is then averaged on both sides.
    constexpr float memory = 0.75F;
    samples sums(frame.size() + 1);
    sample recent = format.known[0] != 0 ? 0 : 1;
    for (std::size_t i = 0; i < frame.size(); ++i) {
        const auto point = point_for(times(turning[i], std::conj(recent)), format, i);
        const auto carrier = times(turning[i], std::conj(point));
        recent = memory * recent + carrier;
        sums[i + 1] = sums[i] + carrier;
    }
    for (std::size_t i = 0; i < frame.size(); ++i) {
        const auto carrier =
            sums[std::min(i + half_window + 1, frame.size())] - sums[i - std::min(i, half_window)];
        turning[i] = times(turning[i], std::conj(carrier)) / (std::sqrt(power_of(carrier)) + 1e-9F);
    }
    const auto after = spread_of(format, turning);
    if (!(after.along + after.across < needed_gain * (before.along + before.across)))
        return false;
    frame.swap(turning);
    return true;
}

} // namespace gr::dwbf
