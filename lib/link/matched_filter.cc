// SPDX-License-Identifier: GPL-3.0-or-later
// The matched filter for root-raised-cosine pulses.
#include "link/matched_filter.h"

#include <cmath>

namespace gr::dwbf {

double pulse_at(double t, double rolloff)
{
    // The formula is 0 / 0 at the centre and at two other points, so those are sidestepped.
    constexpr double aside = 1e-5;
    if (std::abs(t) < aside || std::abs(std::abs(4 * rolloff * t) - 1) < aside)
        t += 10 * aside;
    const double x = 4 * rolloff * t;
    return (std::sin(pi * t * (1 - rolloff)) + x * std::cos(pi * t * (1 + rolloff))) /
           (pi * t * (1 - x * x));
}

matched_filter::matched_filter(double samples_per_symbol, double rolloff)
    : d_half(static_cast<std::size_t>(std::ceil(half_span * samples_per_symbol))),
      d_length((2 * d_half + 2 + 3) / 4 * 4),
      d_phases(static_cast<std::uint32_t>(std::ceil(128 / samples_per_symbol)))
{
    for (std::size_t phase = 0; phase < d_phases; ++phase) {
        const double centre = static_cast<double>(d_half) +
                              static_cast<double>(phase) / static_cast<double>(d_phases);
        for (std::size_t i = 0; i < d_length; ++i) {
            const double t = (static_cast<double>(i) - centre) / samples_per_symbol;
            d_taps.push_back(std::abs(t) > half_span
                                 ? 0
                                 : static_cast<float>(pulse_at(t, rolloff) / samples_per_symbol));
        }
    }
}

void matched_filter::load(const sample* first, std::size_t count, sample dc, double frequency)
{
    d_real.assign(d_half + count + d_length, 0);
    d_imaginary.assign(d_real.size(), 0);
    float* __restrict real = d_real.data() + d_half;
    float* __restrict imaginary = d_imaginary.data() + d_half;
    with_oscillator(0, -frequency, count, [&](std::size_t i, sample turn) {
        const auto value = times(first[i] - dc, turn);
        real[i] = value.real();
        imaginary[i] = value.imag();
    });
}

sample matched_filter::at(double time) const
{
    const double within = std::clamp(time, 0.0, static_cast<double>(d_real.size() - d_length - 1));
    const auto step =
        static_cast<std::uint32_t>(within * d_phases + 0.5); // NOLINT(*-incorrect-roundings)
    const float* taps = &d_taps[step % d_phases * d_length];
    const float* real = &d_real[step / d_phases];
    const float* imaginary = &d_imaginary[step / d_phases];
    four_floats a{};
    four_floats b{};
    for (std::size_t i = 0; i + 4 <= d_length; i += 4) {
        a += load_four(taps + i) * load_four(real + i);
        b += load_four(taps + i) * load_four(imaginary + i);
    }
    return { (a[0] + a[1]) + (a[2] + a[3]), (b[0] + b[1]) + (b[2] + b[3]) };
}

} // namespace gr::dwbf
