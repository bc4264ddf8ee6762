// SPDX-License-Identifier: GPL-3.0-or-later
// Watches the band for what would explain a link that carries nothing.
#include "link/band_watch.h"

#include <cmath>
#include <numeric>

namespace gr::dwbf {

void band_watch::add_spectrum(const std::vector<float>& powers, observations& seen)
{
    // Enough to smooth noise, and still shorter than any transmission.
    constexpr int blocks = 4;
    const auto bins = powers.size() / bands;
    for (std::size_t i = 0; i < bins; ++i)
        for (std::size_t band = 0; band < bands; ++band)
            d_powers[band] += powers[band * bins + i];
    if (++d_blocks < blocks)
        return;

    const auto width = static_cast<std::size_t>(std::max(bands / d_signal.samples_per_symbol, 1.0));
    std::array<double, bands> sums{};
    sums[0] = std::accumulate(d_powers.begin(), d_powers.begin() + width, 0.0);
    for (std::size_t first = 1; first < bands; ++first)
        sums[first] = sums[first - 1] + d_powers[(first + width - 1) % bands] - d_powers[first - 1];
    const auto* strongest = std::max_element(sums.begin(), sums.end());
    const double middle =
        static_cast<double>(strongest - sums.begin()) + static_cast<double>(width) / 2;
    const double most = *strongest;
    // The floor is not the least, since a receiver's own filter darkens the band's edges.
    const auto floor = (bands - width) / 2 * (width < bands / 3 ? 1 : 0);
    std::nth_element(sums.begin(), sums.begin() + floor, sums.end());
    if (const double contrast = most / (sums[floor] + 1e-9 * most + 1e-30);
        contrast > seen.strongest_contrast) {
        seen.strongest_contrast = contrast;
        seen.strongest_frequency =
            std::remainder(middle / bands, 1.0) * d_signal.samples_per_symbol - d_signal.centre;
    }
    d_powers = {};
    d_blocks = 0;
}

void band_watch::add_samples(const sample* first, std::size_t count, observations& seen)
{
    const auto* values = reinterpret_cast<const float*>(first);
    const auto* end = values + 2 * count;
    float peak = 0;
    for (const auto* value = values; value != end; ++value)
        peak = std::max(peak, std::abs(*value));
    // Weak noise from a coarse converter also sits at its peak. It counts as clipping only if much
    // smaller values occur too, or the peak is full scale.
    std::size_t at_limit = 0;
    bool fine_steps = false;
    for (const auto* value = values; value != end; ++value) {
        at_limit += std::abs(*value) > 0.99F * peak ? 1 : 0;
        fine_steps |= *value != 0 && std::abs(*value) < peak / 16;
    }
    const bool swings =
        moments_of(first, count, moments_of(first, count).mean).power > 0.1 * peak * peak;
    if (swings && (fine_steps || std::abs(peak - 1) < 0.01))
        seen.clipped =
            std::max(seen.clipped, static_cast<double>(at_limit) / static_cast<double>(2 * count));
}

} // namespace gr::dwbf
