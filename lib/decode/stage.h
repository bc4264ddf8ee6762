// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/kernels.h"

namespace gr::dwbf {

//! One algorithm on one code: picks its kernels and spreads a batch over threads.
class stage
{
public:
    //! Keeps a reference to the code.
    stage(const code& c, settings s);
    stage(const stage&) = delete;
    stage& operator=(const stage&) = delete;

    //! Decodes frames 0 to count - 1, or the first `count` of `list`.
    void decode(const batch& work, std::size_t count, const std::size_t* list);

    const settings& get_settings() const { return d_settings; }
    std::string describe() const;

private:
    struct worker {
        std::unique_ptr<frame_engine> single;
        std::unique_ptr<lane_engine> lanes;
    };

    void choose_kernels();
    void equip(worker& w, bool with_lanes);
    void run(worker& w, const batch& work, frame_queue& queue, bool with_lanes) const;

    const code& d_code;
    const settings d_settings;
    const target d_target;
    const kernel_set d_kernels;

    std::optional<layout> d_frame_layout;
    std::optional<layout> d_lane_layout; //!< built for the first long batch
    std::uint32_t d_lanes = 0;           //!< 0 if lanes are not used
    //! With at most this many frames, one at a time is the faster way.
    std::size_t d_break_even = 0;
    std::vector<worker> d_workers;
};

} // namespace gr::dwbf
