// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decoder/stage.h"

namespace gr::dwbf {

/*!
 * \brief A second try for frames in which many values are far stronger than the rest.
 *
 * A decoder that takes its level from the frame's mean sees the others as nearly erased. That is
 * right in a deep fade, but wrong beside known bits or a burst of gain, and the values cannot tell
 * which it is. So a frame that fails is decoded again with its strong values as certainties.
 */
class strong_values
{
public:
    explicit strong_values(const code& c) : d_code(c) {}

    //! For the frames that failed in `decoder`. One that fails again keeps its first decisions.
    void retry(const batch& work, stage& decoder);

private:
    //! Fills d_soft, unless the frame has few strong values.
    bool make_certain(const float* soft);

    const code& d_code;
    std::vector<float> d_soft;
    std::vector<float> d_soft_output;
    std::vector<std::uint8_t> d_bits;
    std::vector<std::uint8_t> d_codeword;
};

} // namespace gr::dwbf
