// SPDX-License-Identifier: GPL-3.0-or-later
// When OMS-quick stops early.
#pragma once

#include "engine/engine.h"
#include "engine/numbers.h"

#include <utility>

namespace gr::dwbf {

//! Of an iteration's checks that had anything to say, how many held and how many failed.
struct tally {
    int agreeing = 0;
    int dissenting = 0;
};

//! The arithmetics whose engines keep a tally.
template <class Numbers>
inline constexpr bool stops_early = Numbers::format.sampled;

/*!
 * \brief Follows a frame's tallies.
 *
 * In noise, half of the checks that speak dissent, for ever. In a frame that can be decoded it is
 * fewer. A check with an erased bit is silent, so erasures do not look like noise.
 */
class headway
{
public:
    enum class verdict : std::uint8_t { go_on, stalled, hopeless };

    headway() = default;
    headway(const code& c, const settings& s);

    //! Iterations count from 1, and the first begins a new frame.
    verdict after(int iteration, tally t);
    //! The share of dissent at Shannon's limit, and what is allowed beyond it at first.
    std::pair<double, double> allowance() const { return { d_at_capacity, d_margin }; }

private:
    double d_checks = 0;
    double d_at_capacity = 0;
    double d_margin = 0;
    int d_patience = 0;
    double d_doubt = 0;
    double d_least_left = 0;
    int d_last_gain = 0;
};

template <class Numbers>
headway headway_for(const code& c, const settings& s)
{
    return stops_early<Numbers> ? headway(c, s) : headway();
}

//! The loop of one frame. `iterate(is_first)` gives the tally, and `holds()` tests every check.
template <class Numbers, class Holds, class Iterate>
outcome iterate_frame(int max_iterations, headway watch, Holds holds, Iterate iterate)
{
    outcome result{ 0, holds() };
    auto verdict = headway::verdict::go_on;
    while (!result.converged && result.iterations < max_iterations &&
           verdict == headway::verdict::go_on) {
        const tally t = iterate(result.iterations == 0);
        if (stops_early<Numbers>)
            verdict = watch.after(result.iterations + 1, t);
        result = { result.iterations + 1, holds(), verdict == headway::verdict::hopeless };
    }
    return result;
}

} // namespace gr::dwbf
