// SPDX-License-Identifier: GPL-3.0-or-later
// Searches samples for a sync word at an unknown time and frequency.
#include "link/sync_search.h"

#include <numeric>

namespace gr::dwbf {
namespace {

//! The spectrum is surveyed in so many cells for each symbol rate.
constexpr std::ptrdiff_t cells_per_rate = 8;
//! In standard deviations of a band's power. The floor is itself a least value, so noise alone
//! stands out so much in a few blocks of a hundred.
constexpr double notable_excess = 6.5;

//! Of a root-raised cosine, at `f` times the symbol rate.
double pulse_spectrum(double f, double rolloff)
{
    return std::cos(pi / 2 * std::clamp((std::abs(f) - (1 - rolloff) / 2) / rolloff, 0.0, 1.0));
}

std::size_t longest_word(const psk_format& format)
{
    std::size_t lead = 0;
    for (const auto& word : format.words)
        lead = std::max(lead, word.lead);
    return lead + format.sync_length;
}

} // namespace

sync_search::sync_search(const psk_format& format)
    : d_forward(power_of_two_from(static_cast<double>(block_symbols(longest_word(format))) *
                                  format.signal.samples_per_symbol)),
      d_bins_per_rate(static_cast<double>(d_forward.size()) / format.signal.samples_per_symbol),
      d_inverse(power_of_two_from(2 * d_bins_per_rate), true),
      d_word_size(std::lround(static_cast<double>(longest_word(format)) *
                              format.signal.samples_per_symbol)),
      d_powers(d_forward.size())
{
    const double rolloff = format.signal.rolloff;
    const auto reach = std::lround(std::floor((1 + rolloff) / 2 * d_bins_per_rate - 0.5));
    const double per_bin = 1 / (d_bins_per_rate * static_cast<double>(format.points_per_symbol()));
    for (const auto& word : format.words) {
        auto spectrum =
            spectrum_of(word.points, static_cast<double>(-reach) * per_bin, per_bin, 2 * reach + 1);
        for (std::ptrdiff_t i = -reach; i <= reach; ++i)
            spectrum[i + reach] = std::conj(spectrum[i + reach]) *
                                  static_cast<float>(pulse_spectrum(
                                      static_cast<double>(i) / d_bins_per_rate, rolloff));
        const auto symbols = static_cast<double>(word.lead + format.sync_length);
        const double outputs = symbols * static_cast<double>(d_inverse.size()) / d_bins_per_rate;
        // The frequencies are half a cycle a word apart, so the nearest is within a quarter.
        d_patterns.push_back({ std::move(spectrum), static_cast<std::size_t>(outputs),
                               static_cast<std::ptrdiff_t>(d_bins_per_rate / (2 * symbols)) });
    }
}

bool sync_search::survey(
    const sample* block, sample dc, double lowest, double highest, bool as_before)
{
    // At unit power, so that no input's scale overflows a float.
    const auto size = block_size();
    const float power = moments_of(block, size, dc).power;
    mix(block, d_forward.input(), size, dc, power > 1e-36F ? 1 / std::sqrt(power) : 0, 0);
    d_spectrum = d_forward.run();
    powers_of(d_spectrum, d_powers.data(), size);
    d_lowest = std::lround(lowest * d_bins_per_rate);
    d_highest = std::lround(highest * d_bins_per_rate);

    // The sums of the powers up to each cell, from well below the band to well above it.
    const auto cell = std::lround(d_bins_per_rate / cells_per_rate);
    constexpr auto margin = 3 * cells_per_rate / 2;
    const auto first = d_lowest - margin * cell;
    std::vector<double> sums{ 0 };
    for (auto bin = first; bin <= d_highest + margin * cell; bin += cell) {
        const auto from = static_cast<std::size_t>(bin) & (size - 1);
        const auto inside = std::min<std::size_t>(cell, size - from);
        sums.push_back(sums.back() + std::reduce(&d_powers[from], &d_powers[from] + inside) +
                       std::reduce(d_powers.data(), d_powers.data() + (cell - inside)));
    }
    // Other signals can only raise a band, so the floor is the weakest of half a symbol rate.
    constexpr auto half = cells_per_rate / 2;
    const auto cells = static_cast<std::ptrdiff_t>(sums.size()) - 1;
    double floor = INFINITY;
    for (std::ptrdiff_t i = 0; i + half <= cells; ++i)
        floor = std::min(floor, 2 * (sums[i + half] - sums[i]));
    if (!as_before)
        d_signals.clear();
    for (auto i = margin; i <= cells - margin; ++i)
        if (sums[i + half] - sums[i - half] >
            floor * (1 + notable_excess / std::sqrt(d_bins_per_rate)))
            d_signals.push_back(first + i * cell);
    return !d_signals.empty();
}

const std::vector<sync_search::candidate>& sync_search::correlate()
{
    d_best.clear();
    const auto near = std::lround(0.6 * d_bins_per_rate);
    for (std::size_t word = 0; word < d_patterns.size(); ++word) {
        const auto& p = d_patterns[word];
        const auto first = d_best.size();
        d_windows.resize(d_inverse.size() / p.window - 1);
        d_best.resize(first + d_windows.size());
        for (auto bin = d_lowest; bin < d_highest + p.step; bin += p.step)
            if (std::any_of(d_signals.begin(), d_signals.end(),
                            [&](auto signal) { return std::abs(signal - bin) <= near; }))
                correlate(word, bin, &d_best[first]);
    }
    return d_best;
}

void sync_search::correlate(std::size_t word, std::ptrdiff_t bin, candidate* best)
{
    const auto& p = d_patterns[word];
    const auto size = p.spectrum.size();
    const auto from = (static_cast<std::size_t>(bin) - size / 2) & (block_size() - 1);
    const auto inside = std::min(size, block_size() - from);
    multiply(d_spectrum + from, p.spectrum.data(), d_inverse.input(), inside);
    multiply(d_spectrum, p.spectrum.data() + inside, d_inverse.input() + inside, size - inside);
    const auto* outputs = d_inverse.run();
    for (std::size_t i = 0; i < d_windows.size(); ++i)
        d_windows[i] = peak_power(outputs + i * p.window, p.window);

    // A peak is measured against the outputs around it, so a strong signal nearby hides nothing.
    for (std::size_t i = 0; i < d_windows.size(); ++i) {
        const auto low = i - std::min<std::size_t>(i, 1);
        const auto high = std::min(i + 2, d_windows.size());
        float sum = 1e-20F;
        for (auto j = low; j < high; ++j)
            sum += d_windows[j].sum;
        const float strength =
            d_windows[i].peak * static_cast<float>((high - low) * p.window) / sum;
        if (strength <= best[i].strength)
            continue;
        const auto* peak =
            std::max_element(outputs + i * p.window, outputs + (i + 1) * p.window,
                             [](auto a, auto b) { return power_of(a) < power_of(b); });
        best[i] = { word,
                    static_cast<double>((peak - outputs) * block_size()) /
                        static_cast<double>(d_inverse.size()),
                    static_cast<double>(bin) / d_bins_per_rate, strength };
    }
}

} // namespace gr::dwbf
