// SPDX-License-Identifier: GPL-3.0-or-later
// Erases short pulses of interference.
#include "link/pulse_blanker.h"

#include <numeric>

namespace gr::dwbf {
namespace {

constexpr double symbols_a_cell = 2;
constexpr double fewest_samples_a_cell = 8;
//! Eight samples of Gaussian noise exceed their median power so much once in 10^8 cells.
constexpr float pulse_over_median = 4.5F;
//! The level on each side is the median of so many cells, so a pulse may be half as long.
constexpr std::size_t surrounding_cells = 128;

} // namespace

pulse_blanker::pulse_blanker(double samples_per_symbol)
    : d_cell(std::lround(std::max(symbols_a_cell * samples_per_symbol, fewest_samples_a_cell)))
{
}

float pulse_blanker::median_of(std::size_t first, std::size_t end)
{
    d_sorted.assign(d_powers.data() + first, d_powers.data() + end);
    float* middle = d_sorted.data() + d_sorted.size() / 2;
    std::nth_element(d_sorted.data(), middle, d_sorted.data() + d_sorted.size());
    return *middle;
}

bool pulse_blanker::find(const sample* first, std::size_t count, sample dc, bool within_signal)
{
    const auto cells = count / d_cell;
    d_pulses.clear();
    d_powers.resize(cells);
    powers_of(first, d_powers.data(), cells, d_cell, dc);
    // Counting is faster than finding the median.
    const float level = std::reduce(d_powers.begin(), d_powers.end(), 0.0F,
                                    [](float a, float b) { return std::max(a, b); }) /
                        pulse_over_median;
    const auto weak =
        std::count_if(d_powers.begin(), d_powers.end(), [&](float p) { return p < level; });
    if (static_cast<std::size_t>(weak) <= cells / 2)
        return false;

    const float bound = pulse_over_median * median_of(0, cells);
    const auto stands_above = [&](float power, std::size_t from, std::size_t to) {
        return from < to && power > pulse_over_median * median_of(from, to);
    };
    for (std::size_t i = 0; i < cells; ++i) {
        const float power = d_powers[i];
        if (power > bound &&
            (within_signal ||
             (stands_above(power, i + 1, std::min(i + 1 + surrounding_cells, cells)) &&
              stands_above(power, i - std::min(i, surrounding_cells), i))))
            d_pulses.push_back(i);
    }
    return !d_pulses.empty();
}

void pulse_blanker::blank(sample* first, std::size_t count, sample dc) const
{
    // A pulse's edges reach into the cells beside it.
    const auto edge = d_cell / 2;
    for (const auto cell : d_pulses)
        std::fill(first + cell * d_cell - std::min(cell * d_cell, edge),
                  first + std::min((cell + 1) * d_cell + edge, count), dc);
}

} // namespace gr::dwbf
