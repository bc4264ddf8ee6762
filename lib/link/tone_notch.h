// SPDX-License-Identifier: GPL-3.0-or-later
// Removes a steady tone from the samples.
#pragma once

#include "link/fourier.h"
#include "link/psk_format.h"

#include <optional>

namespace gr::dwbf {

//! Finds a steady tone where the signal may lie, and subtracts it. Frequencies are cycles a sample.
class tone_notch
{
public:
    explicit tone_notch(const psk_signal& signal);

    //! The strongest line in the spectrum, if it stands well above its surroundings.
    //! \param carrier and `search` say where the signal may be, as in psk_signal
    std::optional<double>
    find(const sample* first, std::size_t count, sample dc, double carrier, double search);
    //! Takes about 1/256 of the signal with it, and follows a tone that drifts slowly.
    void subtract(sample* first, std::size_t count, sample dc, double frequency);

private:
    void mix_down(const sample* first, std::size_t count, sample dc, double frequency);

    fourier d_fourier;
    const std::size_t d_cell; //!< samples
    const psk_signal d_signal;
    std::vector<float> d_powers;
    samples d_mixed;
    samples d_cells;
};

} // namespace gr::dwbf
