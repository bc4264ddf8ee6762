// SPDX-License-Identifier: GPL-3.0-or-later
// Turns the symbols of any constellation into soft values.
#pragma once

#include "vector/targets.h"

#include <complex>
#include <vector>

namespace gr::dwbf {

using symbol = std::complex<float>;

/*!
 * \brief Max-log soft values of any constellation's bits, positive for 1 and in the input's scale.
 *
 * It needs no noise estimate, and finds the signal's level from the symbols. One that is not
 * finite is an erasure, and so is a zero unless that is a point.
 */
class demapper
{
public:
    //! \param points by their label, highest bit first: 2, 4, ... or 256 of them
    explicit demapper(std::vector<symbol> points, const std::string& instruction_set = "auto");

    std::size_t bits() const { return d_bits; }
    //! With a mean power of 1.
    const std::vector<symbol>& points() const { return d_points; }

    struct strength {
        double amplitude = 0;
        double snr = 0; //!< as a ratio; too high to tell above about 100
    };
    strength measure(const symbol* symbols, std::size_t count) const;
    //! Not if all points have one size.
    bool needs_level() const { return d_kurtosis > 1 + 1e-6; }
    //! The amplitude, if it is needed.
    float level(const symbol* symbols, std::size_t count) const;

    /*!
     * \param columns empty to put each symbol's bits side by side. Otherwise it undoes a block
     * interleaver: bit b of symbol i goes to columns[b] * count + i.
     */
    void demap(const symbol* symbols,
               std::size_t count,
               float level,
               float* soft,
               const std::vector<std::uint32_t>& columns = {}) const;

private:
    double
    refine(const symbol* symbols, std::size_t count, double amplitude, double uncertainty) const;

    std::vector<symbol> d_points;
    std::size_t d_bits = 1;
    target d_target;
    double d_kurtosis = 0; //!< the mean fourth power
    double d_spacing = 2;  //!< between the nearest two points
    double d_peak = 0;
    bool d_has_zero = false;
};

} // namespace gr::dwbf
