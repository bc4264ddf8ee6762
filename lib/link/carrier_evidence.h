// SPDX-License-Identifier: GPL-3.0-or-later
// What a stretch of symbols says about its carrier.
#pragma once

#include "link/psk_format.h"

#include <optional>

namespace gr::dwbf {

//! A carrier of one frequency. Times count groups, and phases cycles.
struct carrier_line {
    double time = 0;
    double phase = 0; //!< at that time
    double frequency = 0;

    double at(double t) const { return phase + frequency * (t - time); }
};

/*!
 * \brief The log-likelihood of the carrier's phase, for each group of four symbols.
 *
 * As a function of the phase it has a first harmonic from known symbols, and a second or a fourth
 * from data. Group i covers the times from i to i + 1.
 */
class carrier_evidence
{
public:
    static constexpr std::size_t symbols_per_group = 4;

    struct harmonic {
        std::size_t order;
        samples sums;
    };

    explicit carrier_evidence(const psk_format& format);

    /*!
     * \param points with a signal of the amplitude 1. Those of offset QPSK's Q are turned onto I.
     * \param known what was sent for each, or 0
     */
    void gather(const samples& points, const samples& known, float snr);
    //! Takes so much drift from the first `groups` of `other`.
    void copy_from(const carrier_evidence& other, std::size_t groups, double drift);

    std::size_t size() const { return harmonics[0].sums.size(); }
    std::size_t highest_order() const { return harmonics.back().order; }
    //! What the first harmonic must exceed to show that the known symbols are there.
    float known_energy(std::size_t first, std::size_t end) const;
    float likelihood(std::size_t group, double phase) const;

    /*!
     * The likeliest carrier of some groups, near a frequency.
     * \param known_end the known symbols from that group on are not used
     * \param neighbour decides between phases that the data cannot tell apart
     */
    carrier_line fit(std::size_t first,
                     std::size_t end,
                     std::size_t known_end,
                     double frequency,
                     double frequency_error,
                     const std::optional<carrier_line>& neighbour) const;

    std::vector<harmonic> harmonics; //!< the first is of the order 1

private:
    const std::size_t d_points;    //!< in a group
    std::vector<float> d_energies; //!< of the known symbols, summed up to each group
    samples d_values;
};

} // namespace gr::dwbf
