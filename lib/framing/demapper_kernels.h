// SPDX-License-Identifier: GPL-3.0-or-later
// The demapper's work on each symbol. Every instruction set gives the same bits.
#pragma once

#include "engine/frame_powers.h"
#include "framing/demapper.h"

namespace gr::dwbf {

inline constexpr std::size_t most_symbol_bits = 8;

//! `gain` must bring the usual symbols near a size of 1.
power_sums
measure_powers(const target& t, const symbol* symbols, std::size_t count, float gain, bool zeros);

struct demapping {
    const symbol* symbols;
    std::size_t count;
    std::size_t bits;
    const symbol* points;
    float level;
    bool zeros; //!< are symbols, and no erasures
    float* soft;
    const std::uint32_t* columns;
};

void demap_symbols(const target& t, const demapping& work);

} // namespace gr::dwbf
