// SPDX-License-Identifier: GPL-3.0-or-later
// The simulator's channels: random codewords with noise.
#include <gnuradio/dwbf/channel.h>

#include "code/packing.h"
#include "noise/qam.h"
#include "noise/random_stream.h"

#include <cmath>

namespace gr::dwbf {
namespace {

float symbol(std::uint8_t bit) { return static_cast<float>(2 * bit - 1); }

unsigned bits_per_symbol(channel_model model)
{
    return model == channel_model::qam64 ? 6 : model == channel_model::qam16 ? 4 : 2;
}

//! One generator's channel, with the room that it needs.
class noisy_channel
{
public:
    explicit noisy_channel(const frame_generator& g)
        : d_generator(g), d_target(find_target("auto")), d_qam(bits_per_symbol(g.model))
    {
    }

    void draw(std::uint64_t frame, random_use use, std::size_t count)
    {
        words.resize(count);
        random_words(d_target, stream(frame, use), words.data(), count);
    }

    void pass(std::uint64_t frame, const std::uint8_t* bits, std::size_t n, float* soft)
    {
        const float sigma = d_generator.sigma;
        switch (d_generator.model) {
        case channel_model::awgn:
        case channel_model::bsc:
            random_gaussians(d_target, stream(frame, random_use::noise), soft, n);
            for (std::size_t i = 0; i < n; ++i)
                soft[i] = symbol(bits[i]) + sigma * soft[i];
            if (d_generator.model == channel_model::bsc)
                for (std::size_t i = 0; i < n; ++i)
                    soft[i] = std::copysign(1.0F, soft[i]);
            return;
        case channel_model::rayleigh:
            random_gaussians(d_target, stream(frame, random_use::noise), soft, n);
            draw_gaussians(frame, random_use::fading_real, n, d_real);
            draw_gaussians(frame, random_use::fading_imaginary, n, d_imaginary);
            for (std::size_t i = 0; i < n; ++i) {
                const float gain = rayleigh_gain(i);
                soft[i] = gain * (gain * symbol(bits[i]) + sigma * soft[i]);
            }
            return;
        case channel_model::bec:
            draw(frame, random_use::noise, n);
            for (std::size_t i = 0; i < n; ++i)
                soft[i] = words[i] < d_generator.erasure * 0x1p32 ? 0 : symbol(bits[i]);
            return;
        case channel_model::qpsk:
        case channel_model::qam16:
        case channel_model::qam64:
            draw_gaussians(frame, random_use::noise, d_qam.dimensions(n), d_real);
            d_qam.pass(bits, n, d_real.data(), sigma, soft);
            return;
        case channel_model::pulses:
        case channel_model::dropouts:
        case channel_model::block_fading:
            random_gaussians(d_target, stream(frame, random_use::noise), soft, n);
            pass_unevenly(frame, bits, n, soft);
        }
    }

    std::vector<std::uint32_t> words; //!< from the last draw()

private:
    //! \param soft holds noise of unit power
    void pass_unevenly(std::uint64_t frame, const std::uint8_t* bits, std::size_t n, float* soft)
    {
        const auto& how = d_generator.uneven;
        const float sigma = d_generator.sigma;
        const bool fades = d_generator.model == channel_model::block_fading;
        const bool pulses = d_generator.model == channel_model::pulses;
        draw(frame, random_use::places, how.stretches);
        draw_gaussians(frame, random_use::fading_real, how.stretches, d_real);
        draw_gaussians(frame, random_use::fading_imaginary, how.stretches, d_imaginary);
        for (std::size_t part = 0; part < how.stretches; ++part) {
            const auto first = part * n / how.stretches;
            const auto size = (part + 1) * n / how.stretches - first;
            const auto start = size * words[part] >> 32;
            const auto covered =
                static_cast<std::size_t>(std::lround(how.share * static_cast<double>(size)));
            for (std::size_t i = 0; i < size; ++i) {
                const bool hit = (i + size - start) % size < covered;
                const float gain = fades ? rayleigh_gain(part) : hit && !pulses ? 0.0F : 1.0F;
                const float variance = sigma * sigma + (hit && pulses ? how.pulse_power : 0);
                float& y = soft[first + i];
                y = gain * symbol(bits[first + i]) + std::sqrt(variance) * y;
                y *= how.known ? gain * sigma * sigma / variance : 1;
            }
        }
    }

    float rayleigh_gain(std::size_t i) const
    {
        return std::sqrt((d_real[i] * d_real[i] + d_imaginary[i] * d_imaginary[i]) / 2);
    }

    random_stream stream(std::uint64_t frame, random_use use) const
    {
        return { d_generator.seed, d_generator.point, frame, use };
    }

    void
    draw_gaussians(std::uint64_t frame, random_use use, std::size_t count, std::vector<float>& out)
    {
        out.resize(count);
        random_gaussians(d_target, stream(frame, use), out.data(), count);
    }

    const frame_generator& d_generator;
    const target d_target;
    const qam_channel d_qam;
    std::vector<float> d_real;
    std::vector<float> d_imaginary;
};

} // namespace

void frame_generator::generate(std::uint64_t first_frame,
                               std::size_t frames,
                               std::uint8_t* bits,
                               std::uint8_t* codewords,
                               float* soft) const
{
    const std::size_t k = c->k();
    const std::size_t n = c->n();
    noisy_channel channel(*this);
    for (auto frame = first_frame; frames > 0; --frames, ++frame) {
        channel.draw(frame, random_use::source, (k + 31) / 32);
        unpack_bits(reinterpret_cast<const std::uint8_t*>(channel.words.data()), k, bits);
        c->encode(bits, 1, codewords);
        channel.pass(frame, codewords, n, soft);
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
