// SPDX-License-Identifier: GPL-3.0-or-later
// When OMS-quick gives up: only on a frame that neither its checks nor its sizes tell from noise.
//
// The lead of an iteration is the number of checks that hold, less those that fail. In noise each
// check is a fair coin, so with m checks the lead's standard deviation is about sqrt(m) at most.
// A frame whose lead stays small is given up if its sizes too are those of Gaussian noise, as
// frame_powers judges them. tools/giving_up.py measures how often either judgement errs.
#pragma once

#include "engine/engine.h"
#include "engine/frame_powers.h"
#include "engine/numbers.h"

#include <utility>

namespace gr::dwbf {

//! Follows one frame's leads.
class lead_watch
{
public:
    lead_watch() = default;
    explicit lead_watch(const code& c)
        : d_signal_lead(sizes_can_tell(c) ? deviations * std::sqrt(c.m()) : -INFINITY)
    {
    }

    //! Whether the frame has yet to show that it is a signal.
    bool wants_leads() const { return d_iterations < iterations && d_highest < d_signal_lead; }

    //! After each iteration. True once, if the checks have looked like noise for long enough.
    bool suspects_noise(int lead)
    {
        if (!wants_leads())
            return false;
        d_highest = std::max(d_highest, lead);
        return ++d_iterations == iterations && d_highest < d_signal_lead;
    }

private:
    //! About twice what a good frame takes. Punctured bits need several before their checks speak.
    static constexpr int iterations = 12;
    //! Noise stays below this in all of those iterations nine times in ten, or more often.
    static constexpr double deviations = 2.5;

    //! Only if the weakest signal that might decode, at an Eb/N0 of 0 dB, has a kurtosis four
    //! standard deviations from that of noise. On a shorter code no frame is given up.
    static bool sizes_can_tell(const code& c)
    {
        const double n = c.sent_columns();
        const double share = 2 * c.k() / (n + 2 * c.k());
        return 2 * share * share >= 4 * std::sqrt(24 / n);
    }

    double d_signal_lead = -INFINITY;
    int d_highest = 0;
    int d_iterations = 0;
};

//! The loop of one frame. `holds()` tests every check, and `iterate(iteration, wants_lead)` gives
//! the lead.
class frame_loop
{
public:
    //! \param may_give_up the arithmetic is OMS-quick's
    frame_loop(const code& c, const settings& s, bool may_give_up)
        : d_sent(c.sent_columns()),
          d_max_iterations(s.max_iterations()),
          d_watch(may_give_up ? lead_watch(c) : lead_watch())
    {
    }

    template <class Holds, class Iterate>
    outcome run(const float* soft, Holds holds, Iterate iterate)
    {
        auto watch = d_watch;
        outcome result{ 0, holds() };
        while (!result.converged && !result.hopeless && result.iterations < d_max_iterations) {
            const int lead = iterate(result.iterations, watch.wants_leads());
            result = { result.iterations + 1, holds() };
            if (watch.suspects_noise(lead) && !result.converged) {
                d_powers.load(soft, d_sent);
                result.hopeless = d_powers.look_like_noise();
            }
        }
        return result;
    }

private:
    const std::size_t d_sent;
    const int d_max_iterations;
    const lead_watch d_watch;
    frame_powers d_powers;
};

} // namespace gr::dwbf
