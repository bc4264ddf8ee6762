// SPDX-License-Identifier: GPL-3.0-or-later
// The matched filter for root-raised-cosine pulses.
#pragma once

#include "link/samples.h"

namespace gr::dwbf {

//! A root-raised cosine of unit energy, at `t` symbols from its centre.
double pulse_at(double t, double rolloff);

//! The pulse's matched filter, at any instant of a stretch of samples.
class matched_filter
{
public:
    static constexpr double half_span = 5.5; //!< in symbols

    matched_filter(double samples_per_symbol, double rolloff);

    //! Takes away `dc`, and a carrier of `frequency` cycles a sample. Zeros lie on both sides.
    void load(const sample* first, std::size_t count, sample dc, double frequency);

    //! Gives `count` outputs, `step` samples apart. `time` counts from the first that was loaded.
    void at(double time, double step, sample* out, std::size_t count) const;

private:
    std::size_t d_half; //!< the samples on each side
    filter_bank d_bank;
    samples d_loaded;
    std::size_t d_count = 0;
};

} // namespace gr::dwbf
