// SPDX-License-Identifier: GPL-3.0-or-later
// Removes a steady tone from the samples.
#include "link/tone_notch.h"

#include <numeric>

namespace gr::dwbf {
namespace {

constexpr double symbols_a_spectrum = 128;
//! In the mean of four spectra, noise or a signal exceeds its median so much once in 10^8 bins.
//! A tone does from about 12 dB below the signal, and a weaker one does little harm.
constexpr float line_over_median = 8;
constexpr std::ptrdiff_t neighbouring_bins = 12;
constexpr double symbols_a_sum = 16;
//! The tone's amplitude and phase are the mean over so many cells to each side.
constexpr std::size_t averaged_cells = 8;

} // namespace

tone_notch::tone_notch(const psk_signal& signal)
    : d_fourier(power_of_two_from(symbols_a_spectrum * signal.samples_per_symbol)),
      d_cell(std::lround(symbols_a_sum * signal.samples_per_symbol)),
      d_signal(signal)
{
}

std::optional<double>
tone_notch::find(const sample* first, std::size_t count, sample dc, double carrier, double search)
{
    const auto bins = static_cast<double>(d_fourier.size());
    const double band = (search + (1 + d_signal.rolloff) / 2) / d_signal.samples_per_symbol;
    const auto reach = std::lround(std::min(band, 0.5) * bins) + neighbouring_bins;
    const auto lowest = std::lround(carrier / d_signal.samples_per_symbol * bins) - reach;
    const auto size = std::min(d_fourier.size(), count);
    d_powers.assign(2 * reach + 1, 0);
    std::fill_n(d_fourier.input(), d_fourier.size(), 0);
    for (std::size_t part = 0; part < 4; ++part) {
        mix(first + part * ((count - size) / 3), d_fourier.input(), size, dc,
            static_cast<float>(1 / bins), 0);
        const auto* spectrum = d_fourier.run();
        for (std::size_t i = 0; i < d_powers.size(); ++i)
            d_powers[i] += power_of(spectrum[(lowest + i) & (d_fourier.size() - 1)]);
    }
    const auto peak =
        std::max_element(d_powers.begin() + neighbouring_bins, d_powers.end() - neighbouring_bins);
    const float strongest = *peak;
    const auto bin = lowest + (peak - d_powers.begin());
    std::nth_element(peak - neighbouring_bins, peak, peak + neighbouring_bins + 1);
    if (!(strongest > line_over_median * *peak))
        return std::nullopt;
    return static_cast<double>(bin) / bins;
}

void tone_notch::mix_down(const sample* first, std::size_t count, sample dc, double frequency)
{
    d_mixed.resize(count);
    mix(first, d_mixed.data(), count, dc, 1, -frequency);
    d_cells.clear();
    for (std::size_t i = 0; i < count; i += d_cell) {
        const auto size = std::min(d_cell, count - i);
        d_cells.push_back(moments_of(&d_mixed[i], size).mean * static_cast<float>(size));
    }
}

void tone_notch::subtract(sample* first, std::size_t count, sample dc, double frequency)
{
    // Within its bin, the tone turns by a quarter of a cycle at most from one group to the next.
    constexpr std::size_t group = 4;
    const auto sum_of = [&](std::size_t from, std::size_t to) {
        return std::complex<double>(
            std::accumulate(d_cells.data() + from, d_cells.data() + to, sample()));
    };
    mix_down(first, count, dc, frequency);
    std::complex<double> advance;
    for (auto i = group; i + group <= d_cells.size(); ++i)
        advance += sum_of(i, i + group) * std::conj(sum_of(i - group, i));
    frequency += std::arg(advance) / (2 * pi * static_cast<double>(group * d_cell));

    mix_down(first, count, dc, frequency);
    for (std::size_t cell = 0; cell < d_cells.size(); ++cell) {
        const auto from = cell - std::min(cell, averaged_cells);
        const auto to = std::min(cell + averaged_cells + 1, d_cells.size());
        const sample tone(sum_of(from, to) /
                          static_cast<double>(std::min(to * d_cell, count) - from * d_cell));
        for (auto i = cell * d_cell; i < std::min((cell + 1) * d_cell, count); ++i)
            d_mixed[i] -= tone;
    }
    mix(d_mixed.data(), first, count, 0, 1, frequency);
    std::for_each(first, first + count, [&](sample& x) { x += dc; });
}

} // namespace gr::dwbf
