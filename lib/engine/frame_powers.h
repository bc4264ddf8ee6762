// SPDX-License-Identifier: GPL-3.0-or-later
// What the sizes of a frame's values say about its channel. No sign is looked at.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

namespace gr::dwbf {

//! Sums over some values y.
struct power_sums {
    double count = 0;
    double second = 0; //!< of y^2
    double fourth = 0; //!< of y^4

    void add(double y) { add_power(y * y); }
    void add_power(double p) { *this = { count + 1, second + p, fourth + p * p }; }
    double power() const { return second / count; }
    //! 3 for Gaussian noise, and 1 for BPSK without noise.
    double kurtosis() const { return fourth / count / power() / power(); }
};

/*!
 * The M2M4 estimator: the signal's share of the power, from the kurtosis of its sum with Gaussian
 * noise. The defaults are for BPSK in real noise. Complex noise has a kurtosis of 2.
 */
inline double signal_share(double kurtosis, double of_signal = 1, double of_noise = 3)
{
    return std::sqrt(std::clamp((of_noise - kurtosis) / (of_noise - of_signal), 0.0, 1.0));
}

//! The squares of a frame's values, without its erasures and infinities.
class frame_powers
{
public:
    static bool is_usable(float soft)
    {
        // Without a branch, so that loops over it are vectorised.
        return (static_cast<unsigned>(soft != 0) &
                static_cast<unsigned>(std::abs(soft) < INFINITY)) != 0;
    }

    void load(const float* soft, std::size_t count);

    /*!
     * Whether they could be Gaussian noise alone: their power is even along the frame, and their
     * kurtosis is within three standard deviations of 3. About 99% of noise passes.
     */
    bool look_like_noise();

    //! Cuts them, in order, wherever their power changes. An even frame gives a single stretch.
    const std::vector<power_sums>& stretches();

private:
    struct range {
        std::size_t first;
        std::size_t end;
    };
    struct two_powers {
        double inside;
        double outside;
    };

    power_sums sums_of(range part) const;
    std::optional<two_powers> find_odd_window(range part, const power_sums& sums);
    range fit_edges(range part, two_powers window) const;

    std::vector<double> d_powers;
    std::vector<double> d_cells;
    std::vector<range> d_waiting;
    std::vector<power_sums> d_stretches;
};

} // namespace gr::dwbf
