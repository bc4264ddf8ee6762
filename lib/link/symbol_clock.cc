// SPDX-License-Identifier: GPL-3.0-or-later
// Recovers the symbols' timing.
#include "link/symbol_clock.h"

#include <cmath>

namespace gr::dwbf {
namespace {

constexpr std::size_t longest_stretch = 512;
// How much the time and the slowness wander in one symbol, as variances.
constexpr double time_wander = 2e-8;
constexpr double slowness_wander = 2e-15;
//! A time that is known so well, in symbols, costs under 0.01 dB and needs no measurement.
constexpr double fine_variance = 0.012 * 0.012;

} // namespace

double symbol_clock::uncertainty(std::size_t symbols) const
{
    return 3 * std::sqrt(d_slowness_variance) * static_cast<double>(symbols);
}

void symbol_clock::peek(const matched_filter& filter,
                        sample* out,
                        std::size_t count,
                        std::size_t per_symbol,
                        double first) const
{
    filter.at(d_time + first * period(), period() / static_cast<double>(per_symbol), out, count);
}

void symbol_clock::take(const matched_filter& filter,
                        sample* out,
                        std::size_t count,
                        const sample* turns)
{
    const std::size_t per_symbol = turns != nullptr ? 2 : 1;
    std::size_t done = 0;
    for (auto stretches = (count + longest_stretch - 1) / longest_stretch; stretches > 0;
         --stretches) {
        const auto size = (count - done) / stretches;
        if (d_time_variance > fine_variance)
            measure(filter, size, turns != nullptr ? turns + done : nullptr);
        peek(filter, out + done * per_symbol, size * per_symbol, per_symbol);
        advance(static_cast<double>(size));
        done += size;
    }
}

void symbol_clock::measure(const matched_filter& filter, std::size_t count, const sample* turns)
{
    // The power ripples at the symbol rate, and three samples a symbol give that ripple's phase.
    std::array<double, 3> powers{};
    double total = 0;
    std::array<sample, longest_stretch> values;
    for (std::size_t third = 0; third < 3; ++third) {
        peek(filter, values.data(), count, 1, static_cast<double>(third) / 3);
        const double power = moments_of(values.data(), count).power;
        total += power;
        powers[third] = power;
        if (turns != nullptr) {
            multiply(values.data(), turns, values.data(), count);
            multiply(values.data(), values.data(), values.data(), count);
            powers[third] = moments_of(values.data(), count).mean.real();
        }
    }
    const std::complex<double> ripple(powers[0] - (powers[1] + powers[2]) / 2,
                                      (powers[1] - powers[2]) * std::sqrt(0.75));
    if (!(std::abs(ripple) > 0))
        return;
    const double late = std::arg(ripple) / (2 * pi);
    const auto symbols = static_cast<double>(count);
    // The variance of that angle, in symbols squared, if the ripple's noise is that of the power.
    const double noise = 1 / (48 * pi * pi * symbols * std::norm(ripple / total));

    // The measurement is of the stretch's middle.
    const double with_time = d_time_variance + symbols / 2 * d_covariance;
    const double with_slowness = d_covariance + symbols / 2 * d_slowness_variance;
    const double variance = with_time + symbols / 2 * with_slowness + noise;
    d_time += with_time / variance * late * d_nominal;
    d_slowness = std::clamp(d_slowness + with_slowness / variance * late, -0.01, 0.01);
    d_time_variance -= with_time * with_time / variance;
    d_covariance -= with_time * with_slowness / variance;
    d_slowness_variance -= with_slowness * with_slowness / variance;
}

void symbol_clock::advance(double symbols)
{
    d_time += symbols * period();
    d_time_variance += symbols * (2 * d_covariance + symbols * d_slowness_variance + time_wander);
    d_covariance += symbols * d_slowness_variance;
    d_slowness_variance += symbols * slowness_wander;
}

} // namespace gr::dwbf
