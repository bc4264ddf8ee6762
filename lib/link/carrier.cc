// SPDX-License-Identifier: GPL-3.0-or-later
// Estimates the carrier's frequency and phase from a frame's symbols.
#include "link/carrier.h"

#include "engine/frame_powers.h"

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
constexpr std::size_t symbols_per_run = 16;

//! The first harmonic, in the phase, of an unknown symbol's log-likelihood. It is inlined
//! because GCC passes a complex number through memory, which stalls.
[[gnu::always_inline]] inline sample harmonic(sample symbol, float snr, bool qpsk)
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

carrier likeliest_carrier(const link_format& format, const samples& frame, float snr, bool nearly)
{
    const auto count = std::min(frame.size(), acquisition);
    carrier_evidence evidence(count, nearly ? 16 : 4);
    for (std::size_t i = 0; i < count; ++i) {
        if (format.known[i] != 0)
            evidence.add_known(i, frame[i], format.known[i], snr);
        else if (format.bits_per_symbol == 1)
            evidence.add_bpsk(i, frame[i], snr);
        else
            evidence.add_qpsk(i, frame[i], snr);
    }
    const double step = carrier_resolution(format) / 4;
    // What the sync word's own estimate may be off by; less once two frames have agreed.
    const double cycles_per_sync_word = nearly ? 0.075 : 0.3;
    return evidence.likeliest(
        step, static_cast<std::size_t>(cycles_per_sync_word / format.sync_length / step));
}

//! tanh, within 0.024.
float soft_sign(float x)
{
    const float y = std::clamp(x, -3.0F, 3.0F);
    return y * (27 + y * y) / (27 + 9 * y * y);
}

} // namespace

sample& carrier_evidence::sum(std::size_t harmonic, std::size_t place)
{
    auto& sums = d_sums[harmonic / 2];
    if (sums.empty())
        sums.resize(d_groups);
    return sums[place / d_group];
}

void carrier_evidence::add_known(std::size_t place, sample point, sample sent, float snr)
{
    sum(1, place) += times(point, std::conj(sent)) * (2 * snr);
}

void carrier_evidence::add_bpsk(std::size_t place, sample point, float snr)
{
    sum(2, place) += harmonic(point, snr, false);
}

void carrier_evidence::add_qpsk(std::size_t place, sample point, float snr, float weight)
{
    sum(4, place) += harmonic(point, snr, true) * weight;
}

carrier carrier_evidence::likeliest(double step, std::size_t reach, double drift) const
{
    std::array<sample, phases> turns;
    with_oscillator(0, -1.0 / phases, phases, [&](std::size_t i, sample turn) { turns[i] = turn; });
    const auto group = static_cast<double>(d_group);
    const auto bins = 2 * reach + 1;
    std::vector<std::array<float, phases>> likelihoods(bins);
    for (const std::size_t order : { 1, 2, 4 }) {
        auto sums = d_sums[order / 2];
        if (sums.empty())
            continue;
        for (std::size_t i = 0; i < d_groups && drift != 0; ++i) {
            const double aside =
                group * (static_cast<double>(i) - static_cast<double>(d_groups - 1) / 2);
            sums[i] =
                times(sums[i], turn_by(-static_cast<double>(order) * drift * aside * aside / 2));
        }
        const double per_group = step * group * static_cast<double>(order);
        const auto spectrum =
            spectrum_of(sums, -static_cast<double>(reach) * per_group, per_group, bins);
        for (std::size_t bin = 0; bin < bins; ++bin)
            for (std::size_t i = 0; i < phases; ++i)
                likelihoods[bin][i] += times(spectrum[bin], turns[i * order % phases]).real();
    }
    carrier best;
    for (std::size_t bin = 0; bin < bins; ++bin)
        for (std::size_t i = 0; i < phases; ++i)
            if (likelihoods[bin][i] > best.likelihood)
                best = { (static_cast<double>(bin) - static_cast<double>(reach)) * step,
                         static_cast<double>(i) / phases, likelihoods[bin][i] };
    best.phase -= best.frequency * (group - 1) / 2;
    return best;
}

sample follow_phase(const float* known,
                    sample* points,
                    std::size_t count,
                    float snr,
                    bool qpsk,
                    std::size_t per_symbol)
{
    // Each symbol is compared with its mean, given what was received.
    const float axis = qpsk ? std::sqrt(0.5F) : 1;
    const auto run = symbols_per_run * per_symbol;
    samples sums(count / run + 1);
    for (std::size_t i = 0; i < count; ++i) {
        const auto y = points[i] * (2 * snr * axis);
        const sample guess(axis * soft_sign(y.real()), qpsk ? -axis * soft_sign(y.imag()) : 0);
        sums[i / run] += times(points[i], known[i] != 0 ? known[i] : guess);
    }
    const auto runs = static_cast<std::ptrdiff_t>((count + run - 1) / run);
    constexpr auto half = static_cast<std::ptrdiff_t>(window / symbols_per_run / 2);
    sample turn = 1;
    for (std::ptrdiff_t middle = 0; middle < runs; ++middle) {
        sample sum = 1e-20F;
        for (auto i = middle - half; i <= middle + half; ++i) {
            const auto reflected = i < 0 ? -i - 1 : i >= runs ? 2 * runs - i - 1 : i;
            sum += sums[std::clamp<std::ptrdiff_t>(reflected, 0, runs - 1)];
        }
        turn = std::conj(sum) / std::abs(sum);
        for (auto i = middle * run; i < std::min((middle + 1) * run, count); ++i)
            points[i] = times(points[i], turn);
    }
    return turn;
}

double signal_share(const samples& symbols)
{
    power_sums sums;
    for (const auto symbol : symbols)
        sums.add_power(power_of(symbol));
    return sums.second > 0 ? signal_share(sums.kurtosis(), 1, 2) : 0;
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
