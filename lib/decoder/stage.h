// SPDX-License-Identifier: GPL-3.0-or-later
// Runs one algorithm on a batch, with the fastest kernels and any threads.
#pragma once

#include "decoder/algorithms.h"

namespace gr::dwbf {

//! One algorithm on one code: picks among its kernels and spreads a batch over threads.
class stage
{
public:
    //! Keeps a reference to the code.
    stage(const code& c, settings s);
    stage(const stage&) = delete;
    stage& operator=(const stage&) = delete;

    //! Decodes frames 0 to count - 1, or the first `count` of `list`.
    void decode(const batch& work, std::size_t count, const std::size_t* list);

    const algorithm& get_algorithm() const { return d_algorithm; }
    const settings& get_settings() const { return d_settings; }
    std::string describe() const;
    //! The frames that keep all lanes and threads busy.
    std::size_t best_batch() const;

private:
    struct worker {
        std::unique_ptr<frame_engine> single;
        std::unique_ptr<lane_engine> lanes;
    };

    template <class Offer>
    Offer ask(const algorithm::maker<Offer>& kernel, const char* name) const;
    void equip(worker& w, bool with_lanes);
    void run(worker& w, const batch& work, frame_queue& queue, bool with_lanes) const;

    const code& d_code;
    const settings d_settings;
    const algorithm& d_algorithm;
    const target d_target;

    frame_offer d_within_frame;
    lane_offer d_in_lanes;
    //! With at most this many frames, one at a time is the faster way.
    std::size_t d_break_even = 0;
    std::vector<worker> d_workers;
};

} // namespace gr::dwbf
