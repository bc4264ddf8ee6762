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
    : d_half(static_cast<std::size_t>(std::ceil(half_span * samples_per_symbol)))
{
    constexpr auto multiple = filter_bank::row_multiple;
    d_bank.row = (2 * (2 * d_half + 1) + multiple - 1) / multiple * multiple;
    d_bank.phase_bits =
        static_cast<int>(std::max(std::ceil(std::log2(128 / samples_per_symbol)), 0.0));
    for (int phase = 0; phase < 1 << d_bank.phase_bits; ++phase) {
        const double centre = static_cast<double>(d_half) + std::ldexp(phase, -d_bank.phase_bits);
        for (std::size_t i = 0; i < d_bank.row / 2; ++i) {
            const double t = (static_cast<double>(i) - centre) / samples_per_symbol;
            const double tap = std::abs(t) > half_span ? 0 : pulse_at(t, rolloff);
            d_bank.taps.insert(d_bank.taps.end(), 2, static_cast<float>(tap / samples_per_symbol));
        }
    }
}

void matched_filter::load(const sample* first, std::size_t count, sample dc, double frequency)
{
    d_count = count;
    d_loaded.resize(std::max(d_loaded.size(), d_half + count + d_bank.row));
    mix(first, d_loaded.data() + d_half, count, dc, 1, -frequency);
    std::fill_n(d_loaded.data() + d_half + count, d_bank.row, 0);
}

void matched_filter::at(double time, double step, sample* out, std::size_t count) const
{
    const auto index_of = [&](double place) {
        const double index = std::ceil((place - time) / step);
        return static_cast<std::size_t>(std::clamp(index, 0.0, static_cast<double>(count)));
    };
    const auto first = index_of(0);
    const auto end = index_of(static_cast<double>(d_count));
    std::fill(out, out + first, 0);
    filter_at(d_bank, d_loaded.data(), std::max(time + static_cast<double>(first) * step, 0.0),
              step, out + first, end - first);
    std::fill(out + end, out + count, 0);
}

} // namespace gr::dwbf
