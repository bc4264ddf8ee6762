// SPDX-License-Identifier: GPL-3.0-or-later
// One frame as the scalar engines take it: hard decisions and magnitudes.
#pragma once

#include "engine/frame_scaler.h"

#include <vector>

namespace gr::dwbf {

//! One frame as the channel left it. Punctured bits are erasures.
struct received_frame {
    explicit received_frame(std::uint32_t bits) : hard(bits), magnitude(bits) {}

    void load(const float* soft,
              const frame_scaler& scaler,
              decltype(&measure_moments) measure = measure_moments)
    {
        const auto sent = scaler.sent();
        const auto found = scale = scaler(soft, measure);
        std::transform(soft, soft + sent, hard.begin(), [](float y) { return y > 0 ? 1 : 0; });
        std::transform(soft, soft + sent, magnitude.begin(),
                       [&](float y) { return found.magnitude(y); });
        std::fill(hard.begin() + sent, hard.end(), 0);
        std::fill(magnitude.begin() + sent, magnitude.end(), 0);
    }

    frame_scale scale;
    std::vector<std::uint8_t> hard; //!< z
    std::vector<float> magnitude;   //!< |y|, scaled
};

//! `value`, or its negative if `bit` is 1, without a branch.
inline float signed_by(unsigned bit, float value)
{
    return value * static_cast<float>(1 - 2 * static_cast<int>(bit));
}

} // namespace gr::dwbf
