// SPDX-License-Identifier: GPL-3.0-or-later
// Finds how the carrier's frequency moves through a stretch of symbols.
#pragma once

#include "link/carrier_evidence.h"
#include "link/fourier.h"

#include <map>

namespace gr::dwbf {

/*!
 * \brief The likeliest frequency for each of many windows, which overlap by half.
 *
 * Each window's spectrum scores all frequencies. Viterbi's algorithm then finds the best path
 * through them, on which a move to a neighbouring bin costs little, and a step anywhere else much.
 * Times count groups, and frequencies cycles a group.
 */
class frequency_path
{
public:
    /*!
     * \param window in groups
     * \param first_error how far the first frequency may be from 0, without a step
     * \returns the path's log-likelihood
     */
    float find(const carrier_evidence& evidence, std::size_t window, double first_error);

    double frequency_at(double time) const;
    //! The distance of two bins.
    double resolution() const { return d_resolution; }
    //! About the times at which the frequency steps.
    std::vector<double> steps() const;

private:
    void score(const carrier_evidence& evidence, std::size_t first, std::size_t end, float* scores);

    std::map<std::size_t, fourier> d_transforms; //!< by their size
    fourier* d_fourier = nullptr;
    std::size_t d_reach = 0; //!< in bins
    double d_resolution = 0;
    double d_hop = 0;
    std::vector<float> d_totals; //!< a row for each window: of the best path to each bin
    std::vector<float> d_powers;
    std::vector<std::ptrdiff_t> d_bins;
};

} // namespace gr::dwbf
