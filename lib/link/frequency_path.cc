// SPDX-License-Identifier: GPL-3.0-or-later
// Finds how the carrier's frequency moves through a stretch of symbols.
#include "link/frequency_path.h"

#include <numeric>

namespace gr::dwbf {
namespace {

//! In cycles a symbol: a step of 1%, and as much again for what the prediction may be off by.
constexpr double farthest_frequency = 0.022;
// What a change of the frequency takes from the log-likelihood.
constexpr float move_cost = 1;
constexpr float least_step_cost = 14;
//! A strong signal's scores also differ by what no model holds, so its steps cost more.
constexpr float step_cost_of_score = 0.1F;

float greatest_of(const float* first, std::size_t count)
{
    return std::reduce(first, first + count, -INFINITY,
                       [](float a, float b) { return std::max(a, b); });
}

} // namespace

// Lower harmonics are summed over more groups, so that all spectra have the same bins.
void frequency_path::score(const carrier_evidence& evidence,
                           std::size_t first,
                           std::size_t end,
                           float* scores)
{
    for (const auto& [order, sums] : evidence.harmonics) {
        const float energy = order == 1 ? evidence.known_energy(first, end) : 0;
        if (order == 1 && energy == 0)
            continue;
        const auto joined = evidence.highest_order() / order;
        auto* input = d_fourier->input();
        std::fill_n(input, d_fourier->size(), 0);
        for (std::size_t part = 0; part < joined; ++part)
            for (std::size_t i = 0; first + i * joined + part < end; ++i)
                input[i] += sums[first + i * joined + part];
        const auto* spectrum = d_fourier->run();
        powers_of(spectrum + d_fourier->size() - d_reach, d_powers.data(), d_reach);
        powers_of(spectrum, d_powers.data() + d_reach, d_reach + 1);
        for (std::size_t bin = 0; bin < d_powers.size(); ++bin)
            scores[bin] += std::max(std::sqrt(d_powers[bin]) - energy, 0.0F);
    }
}

float frequency_path::find(const carrier_evidence& evidence, std::size_t window, double first_error)
{
    const auto size = power_of_two_from(2 * static_cast<double>(window));
    d_fourier = &d_transforms.try_emplace(size, size).first->second;
    d_resolution = 1 / static_cast<double>(size * evidence.highest_order());
    d_reach = std::lround(farthest_frequency * carrier_evidence::symbols_per_group / d_resolution);
    const auto bins = 2 * d_reach + 1;
    // The first and the last window are centred on the ends, so that a step there is seen too.
    const auto hops = (2 * evidence.size() + window - 1) / window;
    const auto edge = [&](std::size_t hop) { return evidence.size() * std::min(hop, hops) / hops; };
    d_hop = static_cast<double>(evidence.size()) / static_cast<double>(hops);
    d_powers.resize(bins);
    d_totals.assign((hops + 1) * bins, 0);
    float best_scores = 0;
    for (std::size_t hop = 0; hop <= hops; ++hop) {
        score(evidence, edge(hop - std::min<std::size_t>(hop, 1)), edge(hop + 1),
              &d_totals[hop * bins]);
        best_scores += greatest_of(&d_totals[hop * bins], bins);
    }
    const float step_cost =
        least_step_cost + step_cost_of_score * best_scores / static_cast<float>(hops + 1);

    const auto spread = static_cast<float>(d_resolution / std::max(first_error, d_resolution));
    for (std::size_t bin = 0; bin < bins; ++bin) {
        const float aside = (static_cast<float>(bin) - static_cast<float>(d_reach)) * spread;
        d_totals[bin] -= std::min(aside * aside / 2, step_cost);
    }
    for (std::size_t hop = 1; hop <= hops; ++hop) {
        const float* __restrict before = &d_totals[(hop - 1) * bins];
        float* __restrict totals = &d_totals[hop * bins];
        const float stepped = greatest_of(before, bins) - step_cost;
        for (std::size_t bin = 1; bin + 1 < bins; ++bin) {
            const float moved = std::max(before[bin - 1], before[bin + 1]) - move_cost;
            totals[bin] += std::max(std::max(before[bin], moved), stepped);
        }
        totals[0] = totals[bins - 1] = -INFINITY;
    }

    d_bins.resize(hops + 1);
    const float* totals = &d_totals[hops * bins];
    d_bins[hops] = std::max_element(totals, totals + bins) - totals;
    const float likelihood = totals[d_bins[hops]];
    for (auto hop = hops; hop > 0; --hop) {
        totals -= bins;
        const auto bin = d_bins[hop];
        const auto other = totals[bin - 1] > totals[bin + 1] ? bin - 1 : bin + 1;
        const auto near = totals[other] - move_cost > totals[bin] ? other : bin;
        const float best = greatest_of(totals, bins);
        const bool steps = best - step_cost > totals[near] - (near == bin ? 0 : move_cost);
        d_bins[hop - 1] = steps ? std::find(totals, totals + bins, best) - totals : near;
    }
    return likelihood;
}

double frequency_path::frequency_at(double time) const
{
    const auto hop = std::min<std::size_t>(std::lround(time / d_hop), d_bins.size() - 1);
    return (static_cast<double>(d_bins[hop]) - static_cast<double>(d_reach)) * d_resolution;
}

std::vector<double> frequency_path::steps() const
{
    std::vector<double> times;
    for (std::size_t hop = 1; hop < d_bins.size(); ++hop)
        if (std::abs(d_bins[hop] - d_bins[hop - 1]) > 1)
            times.push_back((static_cast<double>(hop) - 0.5) * d_hop);
    return times;
}

} // namespace gr::dwbf
