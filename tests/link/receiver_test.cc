// SPDX-License-Identifier: GPL-3.0-or-later
// The link's receiver without GNU Radio, so that it also runs cross-compiled.
#include "link/frame_receiver.h"

#include <gtest/gtest.h>

#include <random>

namespace gr::dwbf {
namespace {

constexpr std::size_t frames = 12;
constexpr std::size_t frame_symbols = 600;

struct transmission {
    transmission(double samples_per_symbol, double frequency, double noise)
    {
        std::mt19937 random(1);
        const auto sign = [&] { return random() % 2 != 0 ? 1.0F : -1.0F; };
        format = { { samples_per_symbol }, frame_symbols, 64, 50, { { samples(64) } }, {} };
        auto& sync = format.words[0].points;
        std::generate(sync.begin(), sync.end(), sign);
        for (std::size_t i = 0; i < frames * frame_symbols + 64; ++i)
            symbols.push_back(i % frame_symbols < 64 ? sync[i % frame_symbols].real() : sign());

        std::normal_distribution<float> gaussian(
            0, static_cast<float>(noise * std::sqrt(samples_per_symbol / 2)));
        const double period = samples_per_symbol * (1 + 80e-6);
        for (double i = 0; i < 9000 * period; ++i) {
            const double t = i / period - 777.7;
            double value = 0;
            for (auto k = std::lround(t) - 6; k <= std::lround(t) + 6; ++k)
                if (k >= 0 && static_cast<std::size_t>(k) < symbols.size())
                    value +=
                        symbols[k] * pulse_at(t - static_cast<double>(k), format.signal.rolloff);
            heard.push_back(static_cast<float>(value) * turn_by(frequency * t) +
                            sample(gaussian(random) + 3, gaussian(random)));
        }
    }

    samples receive(std::size_t at_once, observations& seen) const
    {
        samples all;
        const auto keep = [&](const received_frame& frame) {
            if (frame.is_followed)
                all.insert(all.end(), frame.points.begin(), frame.points.begin() + frame_symbols);
        };
        frame_receiver receiver(format,
                                { [](const auto& frame) { return frame.is_followed; }, keep });
        for (std::size_t first = 0; first < heard.size(); first += at_once)
            receiver.add(&heard[first], std::min(at_once, heard.size() - first));
        seen = receiver.seen();
        return all;
    }

    psk_format format;
    std::vector<float> symbols;
    samples heard;
};

TEST(receiver, gives_every_symbol_at_any_rate_however_the_samples_are_cut)
{
    for (const double rate : { 2.0, 4.0, 9.6 }) {
        const transmission sent(rate, rate > 2 ? -0.39 : 0.2, 0.25);
        for (const std::size_t at_once : { 101, 100000 }) {
            observations seen;
            const auto symbols = sent.receive(at_once, seen);
            ASSERT_EQ(symbols.size(), frames * frame_symbols) << rate;
            for (std::size_t i = 0; i < symbols.size(); ++i)
                ASSERT_GT(symbols[i].real() * sent.symbols[i], 0) << rate << ", " << i;
            EXPECT_NEAR(seen.frequency, rate > 2 ? -0.39 : 0.2, 5e-4);
            EXPECT_NEAR(seen.signal_share, 1 / (1 + 0.25 * 0.25), 0.01);
        }
    }
}

TEST(receiver, finds_no_frame_in_noise_or_in_values_that_are_no_numbers)
{
    transmission sent(4, 0, 1000);
    std::fill_n(&sent.heard[5000], 9000, sample(NAN, INFINITY));
    observations seen;
    EXPECT_TRUE(sent.receive(4096, seen).empty());
}

} // namespace
} // namespace gr::dwbf
