// SPDX-License-Identifier: GPL-3.0-or-later
// Recovers the symbols' timing.
#pragma once

#include "link/matched_filter.h"

namespace gr::dwbf {

/*!
 * \brief Follows the symbols' timing and rate.
 *
 * Each stretch is measured before it is sampled (Oerder and Meyr, 1988), and a Kalman filter
 * joins the measurements. So there is no loop to pull in, and the first frame is as good as any.
 */
class symbol_clock
{
public:
    symbol_clock(double samples_per_symbol, double time)
        : d_nominal(samples_per_symbol), d_time(time)
    {
    }

    //! Of the next symbol, in samples.
    double time() const { return d_time; }
    double period() const { return d_nominal * (1 + d_slowness); }
    //! How far the timing may be off after this many symbols, in symbols.
    double uncertainty(std::size_t symbols) const;
    void shift(double by) { d_time += by; }
    //! Samples may have been lost.
    void distrust() { d_time_variance = std::max(d_time_variance, first_variance); }

    /*!
     * Samples the next symbols, and moves on past them.
     * \param turns only for offset QPSK: what takes the carrier from each symbol. Its power does
     * not ripple, since I rises as Q falls, but their difference does. `out` then gets two points a
     * symbol.
     */
    void take(const matched_filter& filter,
              sample* out,
              std::size_t count,
              const sample* turns = nullptr);
    //! Samples so many points, from the symbol `first` on, and does not move on.
    void peek(const matched_filter& filter,
              sample* out,
              std::size_t count,
              std::size_t per_symbol,
              double first = 0) const;

private:
    static constexpr double first_variance = 0.1 * 0.1;

    void measure(const matched_filter& filter, std::size_t count, const sample* turns);
    void advance(double symbols);

    double d_nominal;
    double d_time;
    double d_slowness = 0;
    // The covariances of the time, in symbols, and of the slowness.
    double d_time_variance = first_variance;
    double d_covariance = 0;
    double d_slowness_variance = 200e-6 * 200e-6;
};

} // namespace gr::dwbf
