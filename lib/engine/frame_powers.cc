// SPDX-License-Identifier: GPL-3.0-or-later
// Binary segmentation: the window whose power differs most from the rest is cut out, and the three
// pieces are searched again. Sums run in the order that the NumPy reference repeats.
#include "engine/frame_powers.h"

#include <algorithm>
#include <array>

namespace gr::dwbf {
namespace {

//! Windows hold 2, 4, 8, ... cells of so many values, and overlap by half.
constexpr std::size_t cell = 4;
//! A frame of n values has about n windows, and chance gives each a log-likelihood ratio above t
//! less often than e^-t. With t = ln n + 4, under one even frame in a hundred is cut.
constexpr double evidence_beyond_chance = 4;
//! The relative variance of y^2 is 2 in noise, and less in a signal. This is its value at 12 dB,
//! and bounds how small a ripple counts on a clean signal.
constexpr double least_variance = 0.25;
//! One huge value must not join its calm neighbours to a pulse further on.
constexpr double greatest_score = 64;

} // namespace

void frame_powers::load(const float* soft, std::size_t count)
{
    d_powers.resize(count);
    std::transform(soft, soft + count, d_powers.begin(), [](double y) { return y * y; });
    unsigned usable = 0;
    for (std::size_t i = 0; i < count; ++i)
        usable += static_cast<unsigned>(is_usable(soft[i]));
    const auto says_nothing = [](double power) { return !std::isnormal(power); };
    if (usable < count)
        d_powers.erase(std::remove_if(d_powers.begin(), d_powers.end(), says_nothing),
                       d_powers.end());
}

power_sums frame_powers::sums_of(range part) const
{
    std::array<double, cell> second{};
    std::array<double, cell> fourth{};
    const auto add = [&](std::size_t way, double power) {
        second[way] += power;
        fourth[way] += power * power;
    };
    auto i = part.first;
    for (; i + cell <= part.end; i += cell)
        for (std::size_t way = 0; way < cell; ++way)
            add(way, d_powers[i + way]);
    for (std::size_t way = 0; i + way < part.end; ++way)
        add(way, d_powers[i + way]);
    return { static_cast<double>(part.end - part.first),
             (second[0] + second[1]) + (second[2] + second[3]),
             (fourth[0] + fourth[1]) + (fourth[2] + fourth[3]) };
}

bool frame_powers::look_like_noise()
{
    const range all{ 0, d_powers.size() };
    const auto sums = sums_of(all);
    return std::abs(sums.kurtosis() - 3) <= 3 * std::sqrt(24 / sums.count) &&
           !find_odd_window(all, sums);
}

//! The mean power within and outside of the window that differs most, if it does so beyond chance.
std::optional<frame_powers::two_powers> frame_powers::find_odd_window(range part,
                                                                      const power_sums& sums)
{
    const double* powers = d_powers.data() + part.first;
    d_cells.resize((part.end - part.first) / cell);
    for (std::size_t i = 0; i < d_cells.size(); ++i, powers += cell)
        d_cells[i] = (powers[0] + powers[1]) + (powers[2] + powers[3]);

    const double variance = std::clamp(sums.kurtosis() - 1, least_variance, 2.0);
    double needed = std::log(static_cast<double>(d_powers.size())) + evidence_beyond_chance;
    std::optional<two_powers> best;
    for (std::size_t cells = d_cells.size(), span = 2; cells > 1; cells /= 2, span *= 2) {
        const auto width = static_cast<double>(span * cell);
        if (width >= sums.count)
            break;
        // The evidence is greatest for the strongest window or for the weakest.
        double strongest = 0;
        double weakest = INFINITY;
        for (std::size_t i = 0; i + 1 < cells; i += 2) {
            const double window = d_cells[i] + d_cells[i + 1];
            const double next = i + 2 < cells ? d_cells[i + 1] + d_cells[i + 2] : window;
            strongest = std::max(strongest, std::max(window, next));
            weakest = std::min(weakest, std::min(window, next));
            d_cells[i / 2] = window;
        }
        for (const double within : { strongest, weakest }) {
            const double others = sums.count - width;
            const two_powers found{
                within / width, std::max(sums.second - within, sums.second * 0x1p-50) / others
            };
            const double evidence = (width * std::log(sums.power() / found.inside) +
                                     others * std::log(sums.power() / found.outside)) /
                                    variance;
            if (evidence > needed) {
                needed = evidence;
                best = found;
            }
        }
    }
    return best;
}

//! The run of values that is likeliest to have the window's power: Kadane's greatest sum.
frame_powers::range frame_powers::fit_edges(range part, two_powers window) const
{
    // At this power both are as likely. Rounding hides the last bits of log(), which may differ.
    const double border = static_cast<float>(std::log(window.inside / window.outside)) /
                          (1 / window.outside - 1 / window.inside);
    const double sign = window.inside > window.outside ? 1 : -1;
    range best{ part.first, part.first };
    auto lowest_at = part.first;
    double total = 0;
    double lowest = 0;
    double greatest = 0;
    for (auto i = part.first; i < part.end; ++i) {
        total += (std::min(d_powers[i], greatest_score * border) - border) * sign;
        if (total < lowest) {
            lowest = total;
            lowest_at = i + 1;
        } else if (total - lowest > greatest) {
            greatest = total - lowest;
            best = { lowest_at, i + 1 };
        }
    }
    return best;
}

const std::vector<power_sums>& frame_powers::stretches()
{
    d_stretches.clear();
    d_waiting.assign(1, { 0, d_powers.size() });
    while (!d_waiting.empty()) {
        const auto part = d_waiting.back();
        d_waiting.pop_back();
        if (part.first == part.end)
            continue;
        const auto sums = sums_of(part);
        const auto window = find_odd_window(part, sums);
        const auto odd = window ? fit_edges(part, *window) : part;
        if (odd.first == odd.end || odd.end - odd.first == part.end - part.first)
            d_stretches.push_back(sums);
        else
            d_waiting.insert(d_waiting.end(),
                             { { odd.end, part.end }, odd, { part.first, odd.first } });
    }
    return d_stretches;
}

} // namespace gr::dwbf
