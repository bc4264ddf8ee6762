// SPDX-License-Identifier: GPL-3.0-or-later
// The loop of all bit-flipping decoders, in scalar code.
#pragma once

#include "engine/engine.h"
#include "flipping/selection_rule.h"

namespace gr::dwbf {

//! The one loop around any flipping function and selection rule, in scalar code.
class flipping_engine final : public frame_engine
{
public:
    flipping_engine(const code& c, const settings& s, function_ptr function, rule_ptr rule);

    //! Adds the frames that follow to `totals`. `sent` is the next frame's word, or null.
    void trace_to(trace* totals, const std::uint8_t* sent)
    {
        d_trace = totals;
        d_sent = sent;
    }

private:
    outcome decode_frame(const float* soft) override;
    const std::uint8_t* word(std::uint32_t /*columns*/) override { return d_frame.word.data(); }
    float write_reliabilities(float* out) override;

    void run();
    bool iterate();
    void smooth();
    void trace_selection(bool loop);
    void trace_update();

    const frame_scaler d_scaler;
    const bool d_break_loops;
    const int d_max_iterations;
    const int d_attempts;
    const int d_smoothing;
    function_ptr d_function;
    rule_ptr d_rule;

    frame d_frame;
    energies d_energy;
    selection d_flips;
    loop_detector d_loops;
    std::vector<int> d_ones_over_zeros; //!< per bit, in the iterations that are smoothed

    trace* d_trace = nullptr;
    const std::uint8_t* d_sent = nullptr;
};

} // namespace gr::dwbf
