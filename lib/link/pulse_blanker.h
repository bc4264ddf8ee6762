// SPDX-License-Identifier: GPL-3.0-or-later
// Erases short pulses of interference.
#pragma once

#include "link/samples.h"

namespace gr::dwbf {

/*!
 * \brief Finds short pulses of interference, and erases them.
 *
 * A pulse is far stronger than what lies both before and after it. So a signal that starts or ends
 * is none.
 */
class pulse_blanker
{
public:
    explicit pulse_blanker(double samples_per_symbol);

    //! \param within_signal the samples are all of one frame, so a pulse may also lie at their ends
    bool find(const sample* first, std::size_t count, sample dc, bool within_signal);
    //! Sets the pulses that find() has found to `dc`.
    void blank(sample* first, std::size_t count, sample dc) const;

private:
    float median_of(std::size_t first, std::size_t end);

    const std::size_t d_cell;    //!< samples
    std::vector<float> d_powers; //!< of each cell
    std::vector<float> d_sorted;
    std::vector<std::size_t> d_pulses; //!< cells
};

} // namespace gr::dwbf
