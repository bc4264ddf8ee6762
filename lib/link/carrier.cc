// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/carrier.h"

#include "link/phase_tracker.h"

#include <cmath>

namespace gr::dwbf {
namespace {

constexpr std::size_t phases = 24;
//! Long enough to cost under 0.05 dB, and short enough to follow a drifting oscillator.
constexpr std::size_t window = 512;
//! The first estimate is from this many symbols; longer frames are followed from there.
constexpr std::size_t acquisition = 2048;
//! The phase is corrected in steps of this many symbols.
constexpr std::size_t run = 16;

struct carrier {
    double frequency = 0; //!< in cycles a symbol
    double phase = 0;     //!< in cycles, at the first symbol
};

//! The first harmonic, in the phase, of an unknown symbol's log-likelihood.
sample harmonic(sample symbol, float snr, bool qpsk)
{
    const float size = std::sqrt(power_of(symbol)) + 1e-9F;
    const auto twice = times(symbol / size, symbol / size);
    const float level = 2 * snr * size;
    const float square = level * level;
    // Rational fits, which follow the harmonic at both low and high levels.
    if (!qpsk)
        return twice * (square / (4 + 2.4F * level));
    return times(twice, twice) * (-square * square / (192 + 40 * square + 6 * square * level));
}

//! Weighs the known symbols and the data's 2nd or 4th power (Viterbi and Viterbi, 1983).
carrier likeliest_carrier(const link_format& format, const samples& frame, float snr, bool nearly)
{
    const std::size_t order = std::size_t{ 1 } << format.bits_per_symbol;
    const auto count = std::min(frame.size(), acquisition);
    // Within the frequencies that are searched, neighbouring symbols add up in phase.
    const std::size_t group = nearly ? 16 : 4;
    samples aided((count + group - 1) / group);
    samples blind(aided.size());
    for (std::size_t i = 0; i < count; ++i) {
        if (format.known[i] != 0)
            aided[i / group] += frame[i] * (2 * snr * format.known[i]);
        else
            blind[i / group] += harmonic(frame[i], snr, order == 4);
    }

    const double step = carrier_resolution(format) / 4;
    // What the sync word's own estimate may be off by; less once two frames have agreed.
    const double cycles_per_sync_word = nearly ? 0.075 : 0.3;
    const double reach = std::floor(cycles_per_sync_word / format.sync_length / step);
    const auto bins = static_cast<std::size_t>(2 * reach + 1);
    const double per_group = step * static_cast<double>(group);
    const auto by_aided = spectrum_of(aided, -reach * per_group, per_group, bins);
    const double per_harmonic = per_group * static_cast<double>(order);
    const auto by_blind = spectrum_of(blind, -reach * per_harmonic, per_harmonic, bins);

    std::array<sample, phases> turns;
    with_oscillator(0, -1.0 / phases, phases, [&](std::size_t i, sample turn) { turns[i] = turn; });
    carrier best;
    float most = -INFINITY;
    for (std::size_t bin = 0; bin < bins; ++bin) {
        for (std::size_t i = 0; i < phases; ++i) {
            const float likelihood = times(by_aided[bin], turns[i]).real() +
                                     times(by_blind[bin], turns[i * order % phases]).real();
            if (likelihood > most) {
                most = likelihood;
                best = { (static_cast<double>(bin) - reach) * step,
                         static_cast<double>(i) / phases };
            }
        }
    }
    best.phase -= best.frequency * static_cast<double>(group - 1) / 2;
    return best;
}

//! tanh, within 0.024.
float soft_sign(float x)
{
    const float y = std::clamp(x, -3.0F, 3.0F);
    return y * (27 + y * y) / (27 + 9 * y * y);
}

//! Turns each run of symbols by what a window around it is off. Returns the last turn.
sample follow_phase(const float* known, sample* symbols, std::size_t count, float snr, bool qpsk)
{
    // Each symbol is compared with its mean, given what was received.
    const float axis = qpsk ? std::sqrt(0.5F) : 1;
    std::array<sample, acquisition / run + 1> sums{};
    for (std::size_t i = 0; i < count; ++i) {
        const auto y = symbols[i] * (2 * snr * axis);
        const sample guess(axis * soft_sign(y.real()), qpsk ? -axis * soft_sign(y.imag()) : 0);
        sums[i / run] += times(symbols[i], known[i] != 0 ? known[i] : guess);
    }
    const auto runs = static_cast<std::ptrdiff_t>((count + run - 1) / run);
    constexpr auto half = static_cast<std::ptrdiff_t>(window / run / 2);
    sample turn = 1;
    for (std::ptrdiff_t middle = 0; middle < runs; ++middle) {
        sample sum = 1e-20F;
        for (auto i = middle - half; i <= middle + half; ++i) {
            const auto reflected = i < 0 ? -i - 1 : i >= runs ? 2 * runs - i - 1 : i;
            sum += sums[std::clamp<std::ptrdiff_t>(reflected, 0, runs - 1)];
        }
        turn = std::conj(sum) / std::abs(sum);
        for (auto i = middle * run; i < std::min((middle + 1) * run, count); ++i)
            symbols[i] = times(symbols[i], turn);
    }
    return turn;
}

} // namespace

double signal_share(const samples& symbols)
{
    double second = 0;
    double fourth = 0;
    for (const auto symbol : symbols) {
        const double power = power_of(symbol);
        second += power;
        fourth += power * power;
    }
    return second > 0
               ? std::sqrt(std::max(
                     2 - fourth * static_cast<double>(symbols.size()) / second / second, 0.0))
               : 0;
}

double carrier_resolution(const link_format& format)
{
    return 1 / static_cast<double>(std::min(format.known.size(), acquisition)
                                   << format.bits_per_symbol);
}

carrier_found remove_carrier(const link_format& format, samples& frame, bool nearly)
{
    const double share = std::clamp(signal_share(frame), 0.3, 0.95);
    const auto snr = static_cast<float>(share / (1 - share));
    const auto gain =
        static_cast<float>(1 / std::sqrt(share * mean_power(frame.data(), frame.size()) + 1e-60));
    for (auto& symbol : frame)
        symbol *= gain;
    const auto found = likeliest_carrier(format, frame, snr, nearly);
    with_oscillator(-found.phase, -found.frequency, frame.size(),
                    [&](std::size_t i, sample turn) { frame[i] = times(frame[i], turn); });
    auto turning = frame;

    // Each stretch starts from the phase at which the one before it ended.
    sample turn = 1;
    for (std::size_t first = 0; first < frame.size(); first += acquisition) {
        const auto count = std::min(acquisition, frame.size() - first);
        for (auto i = first; i < first + count; ++i)
            frame[i] = times(frame[i], turn);
        for (int pass = 0; pass < 2; ++pass)
            turn = times(turn, follow_phase(&format.known[first], &frame[first], count, snr,
                                            format.bits_per_symbol == 2));
    }
    return { found.frequency, follow_phase_noise(format, frame, turning) };
}

} // namespace gr::dwbf
