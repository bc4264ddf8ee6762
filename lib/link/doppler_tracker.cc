// SPDX-License-Identifier: GPL-3.0-or-later
// Follows the drifting carrier of a spacecraft.
#include "link/doppler_tracker.h"

#include "link/phase_tracker.h"

#include <tuple>

namespace gr::dwbf {
namespace {

//! In symbols. Half as many would lose QPSK's carrier in the noise at which AR4JA still decodes.
constexpr std::size_t carrier_stretch = 1200;
//! The phase at which a stretch ends counts as much as a sync word's log-likelihood.
constexpr float continuity = 30;
//! A prediction has failed if it leaves less than this share of the usual log-likelihood.
constexpr double least_fit = 0.5;
//! The drift is averaged over about so many stretches.
constexpr std::size_t drift_memory = 8;

//! The turn that takes a carrier from each of `count` points.
template <class Carrier>
samples turns_for(const Carrier& carrier, std::size_t count, std::size_t per_symbol)
{
    const double step = 1 / static_cast<double>(per_symbol);
    auto turn = std::polar(1.0, -2 * pi * carrier.at(0));
    auto speed = std::polar(1.0, -2 * pi * (carrier.at(step) - carrier.at(0)));
    const auto gain = std::polar(1.0, -2 * pi * carrier.drift * step * step);
    samples turns(count);
    for (auto& value : turns) {
        value = sample(turn);
        turn *= speed;
        speed *= gain;
    }
    return turns;
}

//! Also brings the bits of offset QPSK's Q to the real axis.
sample as_bit(sample point, std::size_t place, std::size_t per_symbol)
{
    return place % per_symbol == 1 ? sample(point.imag(), -point.real()) : point;
}

//! At unit power.
void turn_points(samples& points, const samples& turns, std::size_t per_symbol)
{
    const auto gain =
        static_cast<float>(1 / std::sqrt(mean_power(points.data(), points.size()) + 1e-60));
    for (std::size_t i = 0; i < points.size(); ++i)
        points[i] = as_bit(times(points[i] * gain, turns[i]), i, per_symbol);
}

} // namespace

void doppler_tracker::correct(const link_format& format,
                              const sync_word& sync,
                              const samples& points,
                              bool opens_frame,
                              float snr)
{
    const auto per_symbol = sync.points_per_symbol;
    const auto scale = static_cast<double>(per_symbol);
    const double symbols = static_cast<double>(points.size()) / scale;
    const auto gather = [&](std::size_t group) {
        carrier_evidence evidence(points.size(), group * per_symbol);
        // A rail has half of the power, and each point of offset QPSK is one rail.
        const float rail_snr = per_symbol == 2 ? snr * static_cast<float>(M_SQRT1_2) : snr;
        const auto known = opens_frame ? sync.points.size() : 0;
        for (std::size_t i = 0; i < known; ++i)
            evidence.add_known(i, points[i], as_bit(sync.points[i], i, per_symbol), rail_snr);
        if (!opens_frame)
            evidence.add_known(0, 1, 1, continuity / 2);
        for (auto i = known; i < points.size(); ++i) {
            if (format.bits_per_symbol == 1 || per_symbol == 2)
                evidence.add_bpsk(i, points[i], rail_snr);
            if (format.bits_per_symbol == 2)
                evidence.add_qpsk(i, points[i], snr, static_cast<float>(1 / scale));
        }
        return evidence;
    };

    // One step of either search turns the highest harmonic by a quarter of a cycle in the stretch.
    const double order = 2.0 * format.bits_per_symbol;
    const double step = 1 / (4 * order * symbols);
    const double drift_step = 1 / (order * symbols * symbols);
    constexpr std::size_t near_steps = 6;
    auto best = d_stretches > 0 ? gather(16).likeliest(step / scale, near_steps) : carrier{};
    double more_drift = 0;
    if (best.likelihood > least_fit * d_likelihood * symbols) {
        const auto weight = 1 / static_cast<double>(std::min(++d_stretches, drift_memory));
        more_drift = weight * best.frequency * scale / symbols;
        d_likelihood += weight * (best.likelihood / symbols - d_likelihood);
    } else {
        // What the sync word's own estimate may be off by, and what the drift may add.
        const auto reach = static_cast<std::size_t>(
            (0.3 / format.sync_length + greatest_drift * symbols / 2) / step);
        const auto evidence = gather(4);
        const auto drifts = std::lround(greatest_drift / drift_step);
        float most = -INFINITY;
        for (auto i = -drifts; i <= drifts; ++i) {
            const double more = static_cast<double>(i) * drift_step - d_carrier.drift;
            const auto found = evidence.likeliest(step / scale, reach, more / (scale * scale));
            // Where the signal cannot tell, the drift stays.
            const auto score =
                found.likelihood - static_cast<float>(std::log1p(std::pow(more / drift_step, 2)));
            if (score > most)
                std::tie(most, best, more_drift) = std::tuple(score, found, more);
        }
        d_stretches = 1;
        d_likelihood = best.likelihood / symbols;
    }
    // The added drift is about the stretch's middle.
    const auto added = parabola{ 0, 0, more_drift }.from(-symbols / 2);
    d_carrier = { d_carrier.phase + added.phase + best.phase,
                  d_carrier.frequency + added.frequency + best.frequency * scale,
                  d_carrier.drift + more_drift };
}

carrier doppler_tracker::take_frame(std::optional<double> phase,
                                    const link_format& format,
                                    const sync_word& sync,
                                    const matched_filter& filter,
                                    symbol_clock& clock,
                                    std::size_t beyond,
                                    samples& points)
{
    const auto per_symbol = sync.points_per_symbol;
    const bool offset = per_symbol == 2;
    const std::vector<float> unknown((carrier_stretch + beyond) * per_symbol);
    d_carrier = { phase.value_or(0), 0, d_carrier.drift };
    points.clear();
    samples turning;
    samples part;
    for (auto left = format.known.size(); left > 0;) {
        const auto size = left / ((left + carrier_stretch - 1) / carrier_stretch);
        left -= size;
        const auto extra = left == 0 ? beyond * per_symbol : 0;
        part.resize(size * per_symbol);
        // Offset QPSK's timing can be measured only once its carrier is known.
        offset ? clock.peek(filter, part.data(), part.size(), 2)
               : clock.take(filter, part.data(), size);
        auto predicted = part;
        turn_points(predicted, turns_for(d_carrier, part.size(), per_symbol), per_symbol);
        const double share = std::clamp(signal_share(predicted), 0.4, 0.95);
        const auto snr = static_cast<float>(std::sqrt(share) / (1 - share));
        correct(format, sync, predicted, points.empty() && !phase, snr);
        if (offset)
            clock.take(filter, part.data(), size, turns_for(d_carrier, size, 1).data());

        part.resize(part.size() + extra);
        clock.peek(filter, part.data() + size * per_symbol, extra, per_symbol);
        turn_points(part, turns_for(d_carrier, part.size(), per_symbol), per_symbol);
        turning.insert(turning.end(), part.begin(), part.end());
        d_carrier = d_carrier.from(static_cast<double>(size));
        for (int pass = 0; pass < 2; ++pass) {
            const auto turn = follow_phase(unknown.data(), part.data(), part.size(),
                                           offset ? snr * static_cast<float>(M_SQRT1_2) : snr,
                                           format.bits_per_symbol == 2 && !offset, per_symbol);
            d_carrier.phase -= std::arg(turn) / (2 * pi);
        }
        points.insert(points.end(), part.begin(), part.end());
    }
    if (!offset)
        follow_phase_noise(format, points, turning);
    return { d_carrier.frequency, d_carrier.phase };
}

} // namespace gr::dwbf
