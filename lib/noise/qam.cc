// SPDX-License-Identifier: GPL-3.0-or-later
// The simulator's QPSK and QAM symbols, and their demapping.
#include "noise/qam.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::dwbf {

qam_channel::qam_channel(unsigned bits_per_symbol)
    : d_bits(bits_per_symbol / 2), d_levels(std::size_t{ 1 } << d_bits)
{
    const auto count = static_cast<float>(d_levels.size());
    const float step = 1 / std::sqrt(2 * (count * count - 1) / 3);
    for (unsigned label = 0; label < d_levels.size(); ++label) {
        int level = 0;
        for (unsigned bit = d_bits, middle = 1; bit-- > 0; middle *= 2)
            level = ((label >> bit & 1) != 0 ? -1 : 1) * (static_cast<int>(middle) - level);
        d_levels[label] = step * static_cast<float>(level);
    }
    float total = 0;
    for (const float level : d_levels)
        for (unsigned bit = 0; bit < d_bits; ++bit)
            total += std::abs(preference(level, bit));
    d_scale = count * static_cast<float>(d_bits) / total;
}

std::size_t qam_channel::dimensions(std::size_t n) const
{
    const std::size_t per_symbol = std::size_t{ 2 } * d_bits;
    return 2 * ((n + per_symbol - 1) / per_symbol);
}

float qam_channel::preference(float received, unsigned bit) const
{
    std::array<float, 2> nearest{ INFINITY, INFINITY };
    for (unsigned label = 0; label < d_levels.size(); ++label) {
        const float distance = received - d_levels[label];
        auto& least = nearest[label >> bit & 1];
        least = std::min(least, distance * distance);
    }
    return nearest[0] - nearest[1];
}

void qam_channel::pass(
    const std::uint8_t* bits, std::size_t n, const float* noise, float sigma, float* soft) const
{
    for (std::size_t dimension = 0; dimension < dimensions(n); ++dimension) {
        const auto first = dimension / 2 * 2 * d_bits + dimension % 2;
        const auto end = std::min(first + std::size_t{ 2 } * d_bits, n);
        unsigned label = 0;
        for (auto i = first; i < end; i += 2)
            label |= unsigned{ bits[i] } << (i - first) / 2;
        const float received = d_levels[label] + sigma * noise[dimension];
        for (auto i = first; i < end; i += 2)
            soft[i] = d_scale * preference(received, static_cast<unsigned>((i - first) / 2));
    }
}

} // namespace gr::dwbf
