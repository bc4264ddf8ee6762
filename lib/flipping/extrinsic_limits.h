// SPDX-License-Identifier: GPL-3.0-or-later
// The ranges of DWBF-X in 8 bits.
#pragma once

#include "engine/numbers.h"

namespace gr::dwbf {

//! A check's magnitudes start here. Padding, at 127, is too far above to change a min*.
template <class Numbers>
inline constexpr typename Numbers::number extrinsic_ceiling = Numbers::ceiling;
template <>
inline constexpr std::int8_t extrinsic_ceiling<byte_ratios> = 95;

//! Totals stop here and at its complement, so that 127 marks padding.
inline constexpr std::int8_t greatest_byte_total = 126;

} // namespace gr::dwbf
