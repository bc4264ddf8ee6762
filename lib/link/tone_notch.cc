// SPDX-License-Identifier: GPL-3.0-or-later
// Removes a steady tone from the samples.
#include "link/tone_notch.h"

#include "link/sync_search.h"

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

tone_notch::tone_notch(const link_format& format)
    : d_transforms(power_of_two_from(symbols_a_spectrum * format.samples_per_symbol)),
      d_cell(std::lround(symbols_a_sum * format.samples_per_symbol)),
      d_centre(std::lround(format.centre / format.samples_per_symbol *
                           static_cast<double>(d_transforms.size()))),
      d_band(std::lround(std::min((sync_search::greatest_offset + (1 + format.rolloff) / 2) /
                                      format.samples_per_symbol,
                                  0.5) *
                         static_cast<double>(d_transforms.size())))
{
}

std::optional<double> tone_notch::find(const sample* first, std::size_t count, sample dc)
{
    const auto size = std::min(d_transforms.size(), count);
    const auto step = (count - size) / 3;
    // At unit power, so that no input's scale overflows a float.
    const auto gain =
        static_cast<float>(1 / std::sqrt(mean_power(first, size, dc) +
                                         mean_power(first + 3 * step, size, dc) + 1e-30));
    d_transforms.clear();
    for (std::size_t i = 0; i < size; ++i) {
        auto& value = d_transforms.input(i);
        for (std::size_t lane = 0; lane < 4; ++lane) {
            value.real[lane] = (first[lane * step + i] - dc).real() * gain;
            value.imaginary[lane] = (first[lane * step + i] - dc).imag() * gain;
        }
    }
    d_transforms.run();

    const auto reach = d_band + neighbouring_bins;
    d_powers.clear();
    for (auto bin = d_centre - reach; bin <= d_centre + reach; ++bin) {
        const auto powers = d_transforms.output(-bin).powers();
        d_powers.push_back((powers[0] + powers[1]) + (powers[2] + powers[3]));
    }
    const auto peak =
        std::max_element(d_powers.begin() + neighbouring_bins, d_powers.end() - neighbouring_bins);
    const float strongest = *peak;
    const auto bin = d_centre - reach + (peak - d_powers.begin());
    std::nth_element(peak - neighbouring_bins, peak, peak + neighbouring_bins + 1);
    if (!(strongest > line_over_median * *peak))
        return std::nullopt;
    return static_cast<double>(bin) / static_cast<double>(d_transforms.size());
}

void tone_notch::mix_down(const sample* first, std::size_t count, sample dc, double frequency)
{
    d_cells.assign((count + d_cell - 1) / d_cell, 0);
    with_oscillator(0, -frequency, count, [&](std::size_t i, sample turn) {
        d_cells[i / d_cell] += times(first[i] - dc, turn);
    });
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
    sample tone;
    with_oscillator(0, frequency, count, [&](std::size_t i, sample turn) {
        if (i % d_cell == 0) {
            const auto from = i / d_cell - std::min(i / d_cell, averaged_cells);
            const auto to = std::min(i / d_cell + averaged_cells + 1, d_cells.size());
            tone = sample(sum_of(from, to) /
                          static_cast<double>(std::min(to * d_cell, count) - from * d_cell));
        }
        first[i] -= times(tone, turn);
    });
}

} // namespace gr::dwbf
