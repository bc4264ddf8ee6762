// SPDX-License-Identifier: GPL-3.0-or-later
// The yardsticks: normalised min-sum and the sum-product algorithm.
#pragma once

#include "decode/engine.h"
#include "decode/frame.h"

#include <memory>

namespace gr::dwbf {

//! Iterates until the decisions satisfy every check.
class message_passing_engine : public frame_engine
{
public:
    message_passing_engine(const code& c, const settings& s, number_format format);

protected:
    virtual void start(const received_frame& f) = 0;
    //! One pass over the checks, which leaves the new decisions in `word`.
    virtual void iterate(const received_frame& f, std::vector<std::uint8_t>& word) = 0;

private:
    outcome decode_frame(const float* soft) final;
    const std::uint8_t* word() const final { return d_word.data(); }
    bool all_checks_hold() const;

    const number_format d_format;
    const bool d_hard;
    const int d_max_iterations;
    received_frame d_frame;
    std::vector<std::uint8_t> d_word;
};

std::unique_ptr<frame_engine> make_min_sum(const code& c, const settings& s);
std::unique_ptr<frame_engine> make_sum_product(const code& c, const settings& s);

/*!
 * \brief Min-sum in 16 bits.
 *
 * Channel values are odd and messages even, so a belief is never zero and neither bit
 * value wins ties. Messages are bounded so that no belief can overflow.
 */
struct fixed_min_sum {
    fixed_min_sum(const graph& h, double alpha)
        : half_factor(static_cast<int>(std::lrint(alpha * 16384))),
          half_limit((INT16_MAX - 2 * static_cast<int>(fixed_min_sum_format.limit) - 1) /
                     static_cast<int>(2 * h.max_bit_degree()))
    {
    }

    int message(int least) const
    {
        return 2 * std::min((least * half_factor + (1 << 14)) >> 15, half_limit);
    }

    int half_factor; //!< alpha / 2, in units of 2^-15
    int half_limit;
};

} // namespace gr::dwbf
