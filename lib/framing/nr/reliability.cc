// SPDX-License-Identifier: GPL-3.0-or-later
// Weighs the transmissions of one transport block against each other.
#include "framing/nr/reliability.h"

namespace gr::dwbf {
namespace {

constexpr std::size_t sample_pieces = 16;
constexpr std::size_t sample_size = 16384;
//! No transmission is believed to be better than 20 dB.
constexpr double best_share = 0.99;

//! The standard deviation of a measured kurtosis. It is sqrt(24 / count) for noise alone.
double deviation_of(double kurtosis, double count)
{
    return std::max(kurtosis - 1, 0.01) * std::sqrt(6 / count);
}

//! Few or weak values say little, so this is the mean of all shares, each by its likelihood.
double likely_share(const power_sums& sums, double of_signal)
{
    constexpr int steps = 100;
    const double seen = std::clamp(sums.kurtosis(), of_signal, 3.0);
    const double deviation = deviation_of(seen, sums.count);
    double total = 0;
    double weighted = 0;
    for (int i = 0; i <= steps; ++i) {
        const double kurtosis = seen + deviation * (6.0 * i / steps - 3);
        const double share = signal_share(kurtosis, of_signal);
        if (kurtosis >= 3)
            break;
        // A step of the kurtosis covers more shares where they are small.
        const double width = share - signal_share(kurtosis + 6 * deviation / steps, of_signal);
        const double distance = (kurtosis - seen) / deviation;
        const double likelihood = width * std::exp(-distance * distance / 2);
        total += likelihood;
        weighted += likelihood * share;
    }
    return std::min(weighted / total, best_share);
}

} // namespace

void transmission_weights::clear()
{
    d_sample_qm = 0;
    d_earlier.clear();
    d_unit = 0;
}

float transmission_weights::next(const float* soft, std::size_t length, std::size_t qm)
{
    const bool is_first = d_sample_qm == 0;
    if (!is_first && d_earlier.empty())
        d_unit = measure_sample();
    take_sample(soft, length, qm);
    if (is_first)
        return 1;
    const double own = measure_sample();
    if (d_unit == 0)
        d_unit = own;
    return own > 0 ? static_cast<float>(std::clamp(own / d_unit, 1e-30, 1e30)) : 1;
}

void transmission_weights::take_sample(const float* soft, std::size_t length, std::size_t qm)
{
    d_sample_qm = qm;
    if (length <= sample_size) {
        d_sample.assign(soft, soft + length);
        return;
    }
    d_sample.clear();
    for (std::size_t piece = 0; piece < sample_pieces; ++piece) {
        const float* first = soft + piece * (length / qm / sample_pieces) * qm;
        d_sample.insert(d_sample.end(), first, first + sample_size / sample_pieces / qm * qm);
    }
}

double transmission_weights::measure_sample()
{
    // A symbol's first two bits are the signs of I and Q, so their values are nearly I and Q.
    const auto qm = d_sample_qm;
    power_sums sums;
    for (std::size_t first = 0; first < d_sample.size(); first += qm)
        for (auto i = first; i < first + std::min<std::size_t>(qm, 2); ++i)
            if (frame_powers::is_usable(d_sample[i]))
                sums.add(d_sample[i]);
    if (sums.count == 0)
        return 0;
    const double squared_levels = qm > 1 ? std::ldexp(1, static_cast<int>(qm)) : 4;
    const double of_signal = 0.6 * (3 * squared_levels - 7) / (squared_levels - 1);

    // On a steady channel, weights that differed by chance would only cost.
    const auto alike = std::find_if(d_earlier.begin(), d_earlier.end(), [&](const measured& m) {
        return m.qm == qm && std::abs(m.sums.kurtosis() - sums.kurtosis()) <
                                 2.5 * std::hypot(deviation_of(m.sums.kurtosis(), m.sums.count),
                                                  deviation_of(sums.kurtosis(), sums.count));
    });
    const double share = alike != d_earlier.end() ? alike->share : likely_share(sums, of_signal);
    if (alike == d_earlier.end())
        d_earlier.push_back({ qm, sums, share });
    const double least_level = std::sqrt(3 * share * sums.power() / (squared_levels - 1));
    return 2 * least_level / ((1 - share) * sums.power());
}

} // namespace gr::dwbf
