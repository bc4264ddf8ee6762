// SPDX-License-Identifier: GPL-3.0-or-later
// Demaps a stream of symbols, and follows its level.
#include "framing/stream_demapper.h"

#include <algorithm>

namespace gr::dwbf {
namespace {

//! The fewest symbols that show the level of 256 points.
constexpr std::size_t level_step = 64;
constexpr std::size_t level_window = 4096;
//! No point of a usual constellation is this far above the level, and few are as far below it.
constexpr float jump_factor = 2.5F;

} // namespace

std::size_t stream_demapper::ready(std::size_t size, bool ended) const
{
    if (d_level > 0 || ended || !d_demapper.needs_level())
        return size;
    return size < level_step ? 0 : level_step;
}

void stream_demapper::demap(const symbol* symbols, std::size_t count, float* soft)
{
    if (!d_demapper.needs_level()) {
        d_demapper.demap(symbols, count, 0, soft);
        return;
    }
    // Symbols of one level are demapped together, since each call prepares the constellation.
    std::size_t demapped = 0;
    float level = d_level;
    const auto demap_until = [&](std::size_t end) {
        d_demapper.demap(symbols + demapped, end - demapped, level, soft + demapped * bits());
        demapped = end;
    };
    for (std::size_t i = 0; i < count;) {
        const auto part = std::min(count - i, level_step - d_step.size());
        const float now = d_level > 0 ? d_level : d_demapper.level(symbols + i, part);
        if (now != level)
            demap_until(i);
        level = now;
        d_step.insert(d_step.end(), symbols + i, symbols + i + part);
        i += part;
        if (d_step.size() == level_step)
            finish_step();
    }
    demap_until(count);
}

void stream_demapper::restart()
{
    d_step.clear();
    d_level = 0;
}

void stream_demapper::finish_step()
{
    const bool silent = std::none_of(d_step.begin(), d_step.end(), [](symbol y) {
        return std::isnormal(std::abs(y.real()) + std::abs(y.imag()));
    });
    if (d_level == 0 || has_jumped()) {
        d_past.clear();
        d_next_measurement = level_step;
    }
    if (!silent)
        d_past.insert(d_past.end(), d_step.begin(), d_step.end());
    d_step.clear();
    if (d_past.size() < d_next_measurement)
        return;
    d_level = d_demapper.level(d_past.data(), d_past.size());
    if (d_past.size() == level_window)
        d_past.erase(d_past.begin(), d_past.begin() + level_window / 2);
    d_next_measurement = 2 * d_past.size();
}

bool stream_demapper::has_jumped() const
{
    const float gain = 1 / d_level;
    unsigned above = 0;
    unsigned below = 0;
    for (const auto y : d_step) {
        const float re = gain * y.real();
        const float im = gain * y.imag();
        const float power = re * re + im * im;
        above += static_cast<unsigned>(power > jump_factor * jump_factor);
        below += static_cast<unsigned>(power > 0) &
                 static_cast<unsigned>(power < 1 / (jump_factor * jump_factor));
    }
    return std::max(above, below) > 3 * level_step / 4;
}

} // namespace gr::dwbf
