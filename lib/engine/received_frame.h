// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "engine/frame_scaler.h"

#include <vector>

namespace gr::dwbf {

//! One frame as the channel left it. Punctured bits are erasures.
struct received_frame {
    explicit received_frame(std::uint32_t bits) : hard(bits), magnitude(bits) {}

    void load(const float* soft, const frame_scaler& scaler)
    {
        const auto sent = scaler.sent();
        scale = scaler(soft, measure_moments);
        for (std::uint32_t bit = 0; bit < sent; ++bit) {
            hard[bit] = soft[bit] > 0 ? 1 : 0;
            magnitude[bit] = scale.magnitude(soft[bit]);
        }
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
