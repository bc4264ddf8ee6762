// SPDX-License-Identifier: GPL-3.0-or-later
// The sum-product algorithm, on the odds P(0) / P(1). In that form it needs only the four
// operations and a square root, which round alike on every processor.
#pragma once

#include "engine/numbers.h"
#include "engine/signal_level.h"

namespace gr::dwbf {

inline constexpr double greatest_llr = 100;
inline constexpr double greatest_odds = 1e250;
inline constexpr double greatest_bias = 1 - 1e-12;
inline constexpr int halvings = 16;

//! exp(x), as a Pade approximant of exp(x / 2^16) squared sixteen times.
inline double exponential(double x)
{
    double value = (0x1p17 + x) / (0x1p17 - x);
    for (int i = 0; i < halvings; ++i)
        value *= value;
    return value;
}

inline double logarithm(double value)
{
    for (int i = 0; i < halvings; ++i)
        value = std::sqrt(value);
    return 0x1p17 * (value - 1) / (value + 1);
}

//! For the flooding schedule only: what a check takes from a bit is a bias, not a belief.
class odds_check
{
public:
    using value = double;
    static constexpr number_format format = float_format;
    static constexpr double no_message = 1;

    odds_check(const code& /*c*/, const settings& s) : d_takes_llr(s.flag("llr")), d_estimate(s, 1)
    {
    }

    void start(const received_frame& f)
    {
        const auto level = d_estimate(f.magnitude, f.scale);
        d_to_llr = d_takes_llr && std::isfinite(f.scale.gain)
                       ? 1.0 / f.scale.unit
                       : std::min(2 * level.amplitude / level.sigma / level.sigma, 1e100);
    }

    double received(const received_frame& f, std::uint32_t bit) const
    {
        const double llr = std::min(d_to_llr * f.magnitude[bit], greatest_llr);
        return exponential(f.hard[bit] != 0 ? -llr : llr);
    }

    double to_llr() const { return d_to_llr; }

    static bool decide(double odds, bool received) { return odds == 1 ? received : odds < 1; }
    float in_steps(double odds) const
    {
        return static_cast<float>(std::min(std::abs(logarithm(odds)) / d_to_llr, 1e38));
    }

    static double with(double odds, double message)
    {
        return std::clamp(odds * message, 1 / greatest_odds, greatest_odds);
    }
    //! A bias is P(0) - P(1); a parity's is the product of its bits'.
    static double without(double odds, double message)
    {
        return (odds - message) / (odds + message);
    }

    static void update(const double* biases, std::uint32_t degree, answer<double>* answers)
    {
        double product = 1;
        for (std::uint32_t i = 0; i < degree; ++i) {
            answers[i].message = product;
            product *= biases[i];
        }
        product = 1;
        for (auto i = degree; i-- > 0;) {
            const double bias =
                std::clamp(answers[i].message * product, -greatest_bias, greatest_bias);
            answers[i].message = (1 + bias) / (1 - bias);
            product *= biases[i];
        }
    }

private:
    const bool d_takes_llr;
    const level_estimator d_estimate;
    double d_to_llr = 1;
};

} // namespace gr::dwbf
