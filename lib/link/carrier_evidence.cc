// SPDX-License-Identifier: GPL-3.0-or-later
// What a stretch of symbols says about its carrier.
#include "link/carrier_evidence.h"

#include <tuple>

namespace gr::dwbf {
namespace {

//! A fit sums its groups in so many runs, within which the frequency is known well enough.
constexpr std::size_t runs = 8;
constexpr std::size_t tried_phases = 24;
//! A neighbour's phase counts as much as this log-likelihood.
constexpr float continuity = 8;

sample raised(sample turn, std::size_t order)
{
    for (; order > 1; order /= 2)
        turn = times(turn, turn);
    return turn;
}

} // namespace

carrier_evidence::carrier_evidence(const psk_format& format)
    : harmonics{ { 1, {} } }, d_points(symbols_per_group * format.points_per_symbol())
{
    if (!format.is_qpsk || format.is_offset)
        harmonics.push_back({ 2, {} });
    if (format.is_qpsk)
        harmonics.push_back({ 4, {} });
}

void carrier_evidence::gather(const samples& points, const samples& known, float snr)
{
    const auto groups = points.size() / d_points;
    const bool is_offset = d_points > symbols_per_group;
    d_values.resize(points.size());
    d_energies.assign(groups + 1, 0);
    for (auto& [order, sums] : harmonics) {
        sums.assign(groups, 0);
        if (order == 1)
            continue;
        // In offset QPSK a point is one rail, with half of the power, and half of a symbol.
        const float level = is_offset && order == 2 ? snr * static_cast<float>(M_SQRT1_2) : snr;
        const float weight = is_offset && order == 4 ? 0.5F : 1;
        harmonics_of(points.data(), d_values.data(), points.size(), level, order == 4);
        for (std::size_t i = 0; i < groups * d_points; ++i)
            d_values[i] *= power_of(known[i]) > 0 ? 0 : weight;
        for (std::size_t i = 0; i < d_points; ++i)
            for (std::size_t group = 0; group < groups; ++group)
                sums[group] += d_values[group * d_points + i];
    }
    for (std::size_t group = 0; group < groups; ++group) {
        float energy = 0;
        for (auto i = group * d_points; i < (group + 1) * d_points; ++i)
            energy += power_of(known[i]);
        d_energies[group + 1] = d_energies[group] + snr * energy;
        for (auto i = group * d_points; energy > 0 && i < (group + 1) * d_points; ++i)
            harmonics[0].sums[group] += times(points[i], std::conj(known[i])) * (2 * snr);
    }
}

void carrier_evidence::copy_from(const carrier_evidence& other, std::size_t groups, double drift)
{
    d_energies = other.d_energies;
    for (std::size_t h = 0; h < harmonics.size(); ++h)
        harmonics[h].sums.assign(other.harmonics[h].sums.data(),
                                 other.harmonics[h].sums.data() + groups);
    for (std::size_t group = 0; group < groups; ++group) {
        const auto turn = turn_by(-drift * std::pow(static_cast<double>(group) + 0.5, 2) / 2);
        for (auto& [order, sums] : harmonics)
            sums[group] = times(sums[group], raised(turn, order));
    }
}

float carrier_evidence::known_energy(std::size_t first, std::size_t end) const
{
    return d_energies[end] - d_energies[first];
}

float carrier_evidence::likelihood(std::size_t group, double phase) const
{
    const auto turn = turn_by(-phase);
    float sum = 0;
    for (const auto& [order, sums] : harmonics)
        sum += times(sums[group], raised(turn, order)).real();
    return sum;
}

carrier_line carrier_evidence::fit(std::size_t first,
                                   std::size_t end,
                                   std::size_t known_end,
                                   double frequency,
                                   double frequency_error,
                                   const std::optional<carrier_line>& neighbour) const
{
    const auto size = end - first;
    carrier_line line{ static_cast<double>(first + end) / 2, 0, frequency };
    const auto edge = [&](std::size_t run) { return size * run / runs; };
    std::array<std::array<sample, runs>, 3> parts{};
    std::array<sample, 3> wholes{};
    samples turned(size);
    for (std::size_t h = 0; h < harmonics.size(); ++h) {
        const auto last = h == 0 ? std::clamp(known_end, first, end) : end;
        if (h == 0 && known_energy(first, last) == 0)
            continue;
        const auto order = static_cast<double>(harmonics[h].order);
        mix(&harmonics[h].sums[first], turned.data(), last - first, 0,
            turn_by(-order * line.at(static_cast<double>(first) + 0.5)), -order * frequency);
        for (std::size_t run = 0; run < runs; ++run) {
            for (auto i = edge(run); i < edge(run + 1); ++i)
                parts[h][run] += turned[i];
            wholes[h] += parts[h][run];
        }
    }

    static const auto turns = [] {
        std::array<sample, tried_phases> made;
        for (std::size_t i = 0; i < tried_phases; ++i)
            made[i] = turn_by(-static_cast<double>(i) / tried_phases);
        return made;
    }();
    const double expected = neighbour ? neighbour->phase + (neighbour->frequency + frequency) / 2 *
                                                               (line.time - neighbour->time)
                                      : 0;
    const sample expected_turn = neighbour ? continuity * turn_by(expected) : 0;
    float most = -INFINITY;
    for (std::size_t i = 0; i < tried_phases; ++i) {
        float score = times(expected_turn, turns[i]).real();
        for (std::size_t h = 0; h < harmonics.size(); ++h)
            score += times(wholes[h], turns[i * harmonics[h].order % tried_phases]).real();
        if (score > most)
            std::tie(most, line.phase) = std::pair(score, static_cast<double>(i) / tried_phases);
    }

    // Two steps of Newton's method. The data's curvature is taken as even along the groups.
    for (int step = 0; step < 2; ++step) {
        const double prior = 1 / std::pow(2 * pi * frequency_error, 2);
        std::array<double, 2> slopes{ 0, -prior * 2 * pi * (line.frequency - frequency) };
        std::array<double, 3> curves{ 1, 0, prior };
        for (std::size_t run = 0; run < runs; ++run) {
            const double t =
                static_cast<double>(edge(run) + edge(run + 1)) / 2 - static_cast<double>(size) / 2;
            const auto turn = turn_by(-line.phase - (line.frequency - frequency) * t);
            for (std::size_t h = 0; h < harmonics.size(); ++h) {
                const auto order = static_cast<double>(harmonics[h].order);
                const double slope =
                    order * times(parts[h][run], raised(turn, harmonics[h].order)).imag();
                const double curve = order * order *
                                     std::sqrt(h == 0 ? power_of(parts[h][run])
                                                      : power_of(wholes[h]) / (runs * runs));
                slopes = { slopes[0] + slope, slopes[1] + slope * t };
                curves = { curves[0] + curve, curves[1] + curve * t, curves[2] + curve * t * t };
            }
        }
        const double scale = 2 * pi * (curves[0] * curves[2] - curves[1] * curves[1]);
        line.phase += (curves[2] * slopes[0] - curves[1] * slopes[1]) / scale;
        line.frequency += (curves[0] * slopes[1] - curves[1] * slopes[0]) / scale;
    }
    line.phase += std::round(expected - line.phase);
    return line;
}

} // namespace gr::dwbf
