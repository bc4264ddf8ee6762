// SPDX-License-Identifier: GPL-3.0-or-later
// Weighs the transmissions of one transport block against each other.
#pragma once

#include "engine/frame_powers.h"

namespace gr::dwbf {

/*!
 * \brief Finds each transmission's weight from its own values, so that their sum is near that of
 * log-likelihood ratios. The first has the weight 1, and is not measured unless a second comes.
 */
class transmission_weights
{
public:
    //! \param qm the bits in a symbol
    float next(const float* soft, std::size_t length, std::size_t qm);
    void clear();

private:
    struct measured {
        std::size_t qm = 0;
        power_sums sums;
        double share = 0; //!< of the signal in the power
    };

    void take_sample(const float* soft, std::size_t length, std::size_t qm);
    //! What a value of 1 in the sample is, as a log-likelihood ratio. 0 if it is blank.
    double measure_sample();

    std::vector<float> d_sample;
    std::size_t d_sample_qm = 0; //!< 0 before the first transmission
    std::vector<measured> d_earlier;
    double d_unit = 0; //!< the first transmission's measure
};

} // namespace gr::dwbf
