// SPDX-License-Identifier: GPL-3.0-or-later
// Estimates a frame's amplitude and noise, for the decoders that need them.
#include "engine/signal_level.h"

#include "engine/frame_powers.h"

namespace gr::dwbf {
namespace {

// Mean log-likelihood ratios, as multiples of the code's threshold_level and in nats.
constexpr double least_believed = 0.6;
constexpr double most_believed = 4;
constexpr double greatest_level = 25;

} // namespace

level_estimator::level_estimator(const settings& s, double need)
    : d_amplitude(s.flag("hard") ? 0 : s.real("amplitude")),
      d_sigma(s.has("sigma") ? s.real("sigma") : 0),
      d_need(need)
{
}

signal_level level_estimator::operator()(const std::vector<float>& magnitudes,
                                         const frame_scale& scale) const
{
    power_sums sums;
    for (const double magnitude : magnitudes)
        if (magnitude > 0 && magnitude <= 5.0 * scale.mean)
            sums.add(magnitude);
    const double second = sums.power();

    signal_level level{ d_amplitude * scale.unit, d_sigma * scale.unit };
    // The floors keep an unlucky estimate between -5 dB and 17 dB.
    if (level.amplitude == 0) {
        const double power = level.sigma > 0 ? second - level.sigma * level.sigma
                                             : second * signal_share(sums.kurtosis());
        level.amplitude = std::sqrt(std::max(power, second / 4));
    }
    if (level.sigma == 0)
        level.sigma = std::sqrt(std::max(second - level.amplitude * level.amplitude, second / 50));
    if (d_amplitude != 0 || d_sigma != 0)
        return level;

    // Hard decisions look noiseless to this estimator, and faded or demapped values hopeless.
    const double mean = scale.mean;
    const double estimate = 2 * level.amplitude * mean / (level.sigma * level.sigma);
    if (scale.hard || estimate < least_believed * scale.assumed_level)
        return { mean, mean * std::sqrt(2 / (d_need * scale.assumed_level)) };
    // Where a wrong value is too sure, no check can outvote it.
    const double most = std::min(most_believed * scale.assumed_level, greatest_level);
    if (estimate > most)
        level.sigma = std::sqrt(2 * level.amplitude * mean / most);
    return level;
}

} // namespace gr::dwbf
