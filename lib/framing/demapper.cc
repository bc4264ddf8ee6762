// SPDX-License-Identifier: GPL-3.0-or-later
// The constellation and the signal's level. demapper_kernels.cc has the work on each symbol.
#include "framing/demapper.h"

#include "code/fail.h"
#include "framing/demapper_kernels.h"

#include <array>

namespace gr::dwbf {
namespace {

using wide = std::complex<double>;

bool counts(symbol y) { return std::isnormal(std::abs(y.real()) + std::abs(y.imag())); }

//! A size that a quarter of the symbols exceed; 0 if none counts.
float upper_quartile(const symbol* symbols, std::size_t count)
{
    std::array<float, 32> sizes{};
    std::size_t found = 0;
    // The longer way is for a burst amid zeros.
    for (const auto step : { count / sizes.size() | 1, std::size_t{ 1 } }) {
        if (found >= sizes.size() / 4)
            break;
        found = 0;
        for (std::size_t i = 0; i < count && found < sizes.size(); i += step)
            if (counts(symbols[i]))
                sizes[found++] = std::abs(symbols[i].real()) + std::abs(symbols[i].imag());
    }
    std::nth_element(sizes.data(), sizes.data() + 3 * found / 4, sizes.data() + found);
    return sizes[3 * found / 4];
}

} // namespace

demapper::demapper(std::vector<symbol> points, const std::string& instruction_set)
    : d_points(std::move(points)), d_target(find_target(instruction_set))
{
    while (d_bits < most_symbol_bits && std::size_t{ 1 } << d_bits < d_points.size())
        ++d_bits;
    const auto count = static_cast<double>(d_points.size());
    if (std::size_t{ 1 } << d_bits != d_points.size())
        fail("a constellation must have 2, 4, 8, ... or 256 points, not ", d_points.size());
    double power = 0;
    for (const wide point : d_points)
        power += std::norm(point) / count;
    for (std::size_t i = 0; i < d_points.size(); ++i) {
        const auto point = wide(d_points[i]) / std::sqrt(power);
        d_points[i] = symbol(point);
        d_kurtosis += std::norm(point) * std::norm(point) / count;
        d_peak = std::max(d_peak, std::sqrt(std::norm(point)));
        d_has_zero = d_has_zero || std::norm(point) == 0;
        for (std::size_t j = 0; j < i; ++j)
            d_spacing = std::min(d_spacing, std::sqrt(std::norm(point - wide(d_points[j]))));
    }
    if (!std::isnormal(power) || d_spacing < 1e-3)
        fail("a constellation's points must be finite and distinct");
}

// From the second and the fourth moment, which unlike decisions stay true at a low SNR.
demapper::strength demapper::measure(const symbol* symbols, std::size_t count) const
{
    const float size = upper_quartile(symbols, count);
    const auto m =
        size > 0 ? measure_powers(d_target, symbols, count, 1 / size, d_has_zero) : power_sums{};
    if (m.count == 0)
        return {};
    const double second = m.power();
    // Points as spread as noise is cannot be told from it.
    const double signal =
        d_kurtosis < 1.8 ? second * signal_share(m.kurtosis(), d_kurtosis, 2) : second;
    const double amplitude = size * std::sqrt(std::clamp(signal, second / 8, second));
    const double uncertainty = 0.7 / std::sqrt(m.count);
    return { uncertainty * d_peak > d_spacing / 20 ? refine(symbols, count, amplitude, uncertainty)
                                                   : amplitude,
             signal / std::max(second - signal, second / 1000) };
}

/*!
 * Moments depend on which points were sent, too much so for few symbols or a dense constellation.
 * This takes the amplitude nearby that the symbols fit best, if they clearly gather at the points.
 */
double demapper::refine(const symbol* symbols,
                        std::size_t count,
                        double amplitude,
                        double uncertainty) const
{
    constexpr std::size_t sample = 128;
    const double step = std::min(d_spacing / d_peak / 3, 0.1);
    const auto steps = static_cast<int>(std::lround(std::min(3 * uncertainty, 0.6) / step));
    double best = amplitude;
    double least = d_spacing * d_spacing / 9; // Noise that fills the plane gives a sixth.
    for (int i = 0; i <= 2 * steps; ++i) {
        const double trial = amplitude * (1 + step * (i % 2 == 0 ? i / 2 : -(i + 1) / 2));
        double along = 0;
        double sent = 0;
        double received = 0;
        for (std::size_t j = 0; j < count; j += count / sample | 1) {
            const auto y = symbol(wide(symbols[j]) / trial);
            if (!counts(y) || std::norm(y) > 9 * d_peak * d_peak)
                continue;
            symbol nearest;
            float distance = INFINITY;
            for (const auto point : d_points) {
                nearest = std::norm(y - point) < distance ? point : nearest;
                distance = std::min(distance, std::norm(y - point));
            }
            along += y.real() * nearest.real() + y.imag() * nearest.imag();
            sent += std::norm(nearest);
            received += std::norm(y);
        }
        // Of equal fits, the one nearest to the moments' stands.
        if (const double misfit = received * sent / (along * along) - 1; misfit < least - 1e-6) {
            least = misfit;
            best = trial * along / sent;
        }
    }
    return best;
}

float demapper::level(const symbol* symbols, std::size_t count) const
{
    return needs_level() ? static_cast<float>(measure(symbols, count).amplitude) : 0;
}

void demapper::demap(const symbol* symbols,
                     std::size_t count,
                     float level,
                     float* soft,
                     const std::vector<std::uint32_t>& columns) const
{
    const auto beyond = [&](auto column) { return column >= d_bits; };
    if (!columns.empty() &&
        (columns.size() != d_bits || std::any_of(columns.begin(), columns.end(), beyond)))
        fail("an interleaver must have one column for each bit of a symbol");
    demap_symbols(d_target, { symbols, count, d_bits, d_points.data(), level, d_has_zero, soft,
                              columns.empty() ? nullptr : columns.data() });
}

} // namespace gr::dwbf
