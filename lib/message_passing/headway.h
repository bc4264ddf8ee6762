// SPDX-License-Identifier: GPL-3.0-or-later
// When the two decoders of a quick start stop early.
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

//! The arithmetics whose engines can keep a tally: ratios in bytes.
template <class Numbers>
inline constexpr bool may_stop_early = Numbers::format.whole && Numbers::format.steps_per_nat > 0;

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

    //! It watches nothing.
    headway() = default;
    //! For OMS-quick, which leaves to min* what it cannot do at once.
    static headway of_first_try(const code& c, const settings& s);
    //! For the min* that follows, which stops only where it is stuck far from any codeword.
    static headway of_last_try(const code& c);

    bool watches() const { return d_patience > 0; }
    //! Iterations count from 1, and the first begins a new frame.
    verdict after(int iteration, tally t);
    //! The share of dissent at Shannon's limit, and what is allowed beyond it at first.
    std::pair<double, double> allowance() const { return { d_at_capacity, d_margin }; }

private:
    verdict after_first_try(int iteration, tally t);
    verdict after_last_try(int iteration, tally t);
    void note_gain(int iteration, tally t, double share);

    double d_checks = 0;
    double d_at_capacity = 0;
    double d_margin = 0;
    int d_patience = 0;
    bool d_last_try = false;
    double d_doubt = 0;
    double d_first_left = 0;
    double d_least_left = 0;
    int d_last_gain = 0;
};

template <class Numbers>
headway headway_for(const code& c, const settings& s)
{
    if (!may_stop_early<Numbers>)
        return {};
    if (Numbers::format.quick)
        return headway::of_first_try(c, s);
    return s.flag("quick_start") ? headway::of_last_try(c) : headway();
}

//! The loop of one frame. `iterate(is_first)` gives the tally, and `holds()` tests every check.
template <class Holds, class Iterate>
outcome iterate_frame(int max_iterations, headway watch, Holds holds, Iterate iterate)
{
    outcome result{ 0, holds() };
    auto verdict = headway::verdict::go_on;
    while (!result.converged && result.iterations < max_iterations &&
           verdict == headway::verdict::go_on) {
        const tally t = iterate(result.iterations == 0);
        if (watch.watches())
            verdict = watch.after(result.iterations + 1, t);
        result = { result.iterations + 1, holds(), verdict == headway::verdict::hopeless };
    }
    return result;
}

} // namespace gr::dwbf
