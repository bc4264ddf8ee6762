// SPDX-License-Identifier: GPL-3.0-or-later
// Removes a steady tone from the samples.
#pragma once

#include "link/four_transforms.h"

#include "link/link_format.h"

#include <optional>

namespace gr::dwbf {

//! Finds a steady tone where the signal may lie, and subtracts it. Frequencies are cycles a sample.
class tone_notch
{
public:
    explicit tone_notch(const link_format& format);

    //! The strongest line in the spectrum, if it stands well above its surroundings.
    std::optional<double> find(const sample* first, std::size_t count, sample dc);
    //! Takes about 1/256 of the signal with it, and follows a tone that drifts slowly.
    void subtract(sample* first, std::size_t count, sample dc, double frequency);

private:
    void mix_down(const sample* first, std::size_t count, sample dc, double frequency);

    four_transforms d_transforms;
    const std::size_t d_cell;      //!< samples
    const std::ptrdiff_t d_centre; //!< in bins
    const std::ptrdiff_t d_band;   //!< to each side
    std::vector<float> d_powers;
    samples d_cells;
};

} // namespace gr::dwbf
