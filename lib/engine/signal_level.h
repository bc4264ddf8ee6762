// SPDX-License-Identifier: GPL-3.0-or-later
// Estimates a frame's amplitude and noise, for the decoders that need them.
#pragma once

#include "engine/scaling.h"

#include <gnuradio/dwbf/options.h>

namespace gr::dwbf {

//! The A and sigma of y = +-A + noise, after scaling.
struct signal_level {
    double amplitude = 1;
    double sigma = 1;
};

//! Takes `amplitude` and `sigma` from the settings, and estimates those that are 0.
class level_estimator
{
public:
    //! \param need the decoder's usual channel, as a multiple of the code's threshold_level
    level_estimator(const settings& s, double need);

    signal_level operator()(const std::vector<float>& magnitudes, const frame_scale& scale) const;

private:
    double d_amplitude;
    double d_sigma;
    double d_need;
};

} // namespace gr::dwbf
