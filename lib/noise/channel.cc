// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/dwbf/channel.h>

#include "code/packing.h"
#include "noise/random_stream.h"

#include <cmath>

namespace gr::dwbf {
namespace {

float symbol(std::uint8_t bit) { return static_cast<float>(2 * bit - 1); }

} // namespace

void frame_generator::generate(std::uint64_t first_frame,
                               std::size_t frames,
                               std::uint8_t* bits,
                               std::uint8_t* codewords,
                               float* soft) const
{
    const auto t = find_target("auto");
    const std::size_t k = c->k();
    const std::size_t n = c->n();
    const float spread = sigma;
    std::vector<std::uint32_t> words((k + 31) / 32);
    std::vector<float> real(model == channel_model::rayleigh ? n : 0);
    std::vector<float> imaginary(real.size());

    for (auto frame = first_frame; frames > 0; --frames, ++frame) {
        const auto stream = [&](random_use use) {
            return random_stream{ seed, point, frame, use };
        };
        random_words(t, stream(random_use::source), words.data(), words.size());
        unpack_bits(reinterpret_cast<const std::uint8_t*>(words.data()), 1, k, bits);
        c->encode(bits, 1, codewords);

        random_gaussians(t, stream(random_use::noise), soft, n);
        if (model == channel_model::rayleigh) {
            random_gaussians(t, stream(random_use::fading_real), real.data(), n);
            random_gaussians(t, stream(random_use::fading_imaginary), imaginary.data(), n);
            for (std::size_t i = 0; i < n; ++i) {
                const float gain = std::sqrt((real[i] * real[i] + imaginary[i] * imaginary[i]) / 2);
                soft[i] = gain * (gain * symbol(codewords[i]) + spread * soft[i]);
            }
        } else {
            for (std::size_t i = 0; i < n; ++i)
                soft[i] = symbol(codewords[i]) + spread * soft[i];
        }
        if (model == channel_model::bsc)
            for (std::size_t i = 0; i < n; ++i)
                soft[i] = std::copysign(1.0F, soft[i]);

        bits += k;
        codewords += n;
        soft += n;
    }
}

void count_differences(const std::uint8_t* a,
                       const std::uint8_t* b,
                       std::size_t frames,
                       std::size_t length,
                       std::int32_t* counts)
{
    for (; frames > 0; --frames, a += length, b += length) {
        std::int32_t count = 0;
        // Most frames are right, and that is the quicker question.
        if (std::memcmp(a, b, length) != 0)
            for (std::size_t i = 0; i < length; ++i)
                count += a[i] != b[i] ? 1 : 0;
        *counts++ = count;
    }
}

} // namespace gr::dwbf
