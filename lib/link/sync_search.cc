// SPDX-License-Identifier: GPL-3.0-or-later
// Searches samples for a sync word at an unknown time and frequency.
#include "link/sync_search.h"

#include <cmath>

namespace gr::dwbf {
namespace {

//! Of a root-raised cosine, at `f` times the symbol rate.
double pulse_spectrum(double f, double rolloff)
{
    return std::cos(pi / 2 * std::clamp((std::abs(f) - (1 - rolloff) / 2) / rolloff, 0.0, 1.0));
}

} // namespace

sync_search::sync_search(const link_format& format, const sync_word& sync)
    : d_forward(power_of_two_from(512 * format.samples_per_symbol)),
      d_bins_per_rate(static_cast<double>(d_forward.size()) / format.samples_per_symbol),
      d_inverse(power_of_two_from(2 * d_bins_per_rate)),
      d_centre(std::lround(format.centre * d_bins_per_rate)),
      d_band(std::min<std::ptrdiff_t>(
          std::lround((greatest_offset + (1 + format.rolloff) / 2) * d_bins_per_rate),
          static_cast<std::ptrdiff_t>(d_forward.size() / 2 - 1))),
      d_window(std::lround(format.sync_length * format.samples_per_symbol / samples_per_output()))
{
    const auto reach = std::lround(std::floor((1 + format.rolloff) / 2 * d_bins_per_rate - 0.5));
    const double per_bin = 1 / (d_bins_per_rate * static_cast<double>(sync.points_per_symbol));
    d_template =
        spectrum_of(sync.points, static_cast<double>(-reach) * per_bin, per_bin, 2 * reach + 1);
    for (std::ptrdiff_t i = -reach; i <= reach; ++i) {
        auto& value = d_template[i + reach];
        value = std::conj(value) * static_cast<float>(pulse_spectrum(
                                       static_cast<double>(i) / d_bins_per_rate, format.rolloff));
    }

    // The frequencies are half a cycle a sync word apart, so the nearest is within a quarter.
    const auto step = static_cast<std::ptrdiff_t>(d_bins_per_rate / (2 * format.sync_length));
    const auto last = std::lround(greatest_offset * d_bins_per_rate);
    for (auto shift = -last; shift <= last || d_shifts.size() % 4 != 0; shift += step)
        d_shifts.push_back(d_centre + shift);
    d_best.resize(d_inverse.size() / d_window - 1);
    d_weights.resize(d_best.size() * d_window);
}

const std::vector<sync_search::candidate>& sync_search::scan(const sample* block, sample dc)
{
    // At unit power, so that no input's scale overflows a float.
    const double power = mean_power(block, block_size(), dc);
    const auto gain = static_cast<float>(power > 1e-36 ? 1 / std::sqrt(power) : 0);
    for (std::size_t i = 0; i < block_size(); ++i) {
        const auto value = (block[i] - dc) * gain;
        d_forward.input(i) = { four_floats{ value.real() }, four_floats{ value.imag() } };
    }
    d_forward.run();
    measure_energies();
    std::fill(d_best.begin(), d_best.end(), candidate{});
    for (std::size_t first = 0; first < d_shifts.size(); first += 4)
        correlate(first);
    return d_best;
}

// Within the band alone, so that a neighbouring channel hides nothing.
void sync_search::measure_energies()
{
    d_inverse.clear();
    for (auto i = -d_band; i <= d_band; ++i) {
        d_inverse.input(i).real[0] += bin(d_centre + i).real();
        d_inverse.input(i).imaginary[0] += bin(d_centre + i).imag();
    }
    d_inverse.run();
    const double share = mean_power(d_template.data(), d_template.size()) *
                         static_cast<double>(d_template.size()) /
                         static_cast<double>(2 * d_band + 1);
    const auto power_at = [&](std::size_t i) -> double { return d_inverse.output(i).powers()[0]; };
    double energy = 1e-9;
    for (std::size_t i = 0; i < d_window; ++i)
        energy += power_at(i);
    for (std::size_t i = 0; i < d_weights.size(); ++i) {
        d_weights[i] =
            static_cast<float>(static_cast<double>(d_window) / (share * std::max(energy, 1e-9)));
        energy += power_at(i + d_window) - power_at(i);
    }
}

void sync_search::correlate(std::size_t first_shift)
{
    const auto reach = static_cast<std::ptrdiff_t>(d_template.size() / 2);
    d_inverse.clear();
    for (auto i = -reach; i <= reach; ++i) {
        auto& product = d_inverse.input(i);
        for (std::size_t lane = 0; lane < 4; ++lane) {
            const auto value = times(bin(d_shifts[first_shift + lane] + i), d_template[i + reach]);
            product.real[lane] = value.real();
            product.imaginary[lane] = value.imag();
        }
    }
    d_inverse.run();
    std::size_t i = 0;
    for (auto& best : d_best) {
        for (const auto end = i + d_window; i < end; ++i) {
            const auto strengths = d_inverse.output(i).powers() * d_weights[i];
            const auto better = strengths > best.strength;
            if ((better[0] | better[1] | better[2] | better[3]) == 0)
                continue;
            for (std::size_t lane = 0; lane < 4; ++lane)
                if (strengths[lane] > best.strength)
                    best = { static_cast<double>(i) * samples_per_output(),
                             static_cast<double>(d_shifts[first_shift + lane]) / d_bins_per_rate,
                             strengths[lane] };
        }
    }
}

} // namespace gr::dwbf
