// SPDX-License-Identifier: GPL-3.0-or-later
// Rules whose thresholds move as the decoding goes.
#include "flipping/selection_rule.h"

namespace gr::dwbf {
namespace {

//! AMWBF (Chen, 2013): the fewer checks fail, the further below the greatest E.
class adaptive_rule final : public selection_rule
{
public:
    void select(const frame& f, const energies& energy, selection& flips) override
    {
        const double top = energy[energy.argmax()];
        const double satisfied = 1 - static_cast<double>(f.syndrome_weight) / f.h.checks();
        const double threshold = top - std::abs(top) * satisfied;
        select_where(f, flips, [&](auto bit) { return energy[bit] >= threshold; });
    }

    void break_loop(const frame& /*f*/,
                    const energies& energy,
                    const loop_detector& loops,
                    selection& flips) override
    {
        drop_weakest(loops, flips, [&](auto bit) { return energy[bit]; });
    }
};

//! ATBF (Cho and Sung, 2010): a threshold on the failing checks that never rises.
class falling_count_rule final : public selection_rule
{
public:
    explicit falling_count_rule(const settings& s) : d_first(std::max(votes_needed(s), 1)) {}

    void start(const frame& /*f*/, const flipping_function& /*function*/) override
    {
        d_threshold = d_first;
    }

    void select(const frame& f, const energies& /*energy*/, selection& flips) override
    {
        const int most = greatest(f.unsatisfied);
        flips.fallback = most < d_threshold;
        d_threshold = std::min(d_threshold, most);
        select_where(f, flips, [&](auto bit) { return f.unsatisfied[bit] >= d_threshold; });
    }

private:
    int d_first;
    int d_threshold = 0;
};

//! M-NGDBF (Sundararajan et al., 2014): a bit that stays grows easier to flip.
class decaying_rule final : public selection_rule
{
public:
    decaying_rule(const graph& h, const settings& s)
        : d_first(static_cast<float>(s.real("threshold"))),
          d_decay(static_cast<float>(s.real("decay"))),
          d_thresholds(h.bits())
    {
    }

    void start(const frame& /*f*/, const flipping_function& /*function*/) override
    {
        std::fill(d_thresholds.begin(), d_thresholds.end(), d_first);
    }

    void select(const frame& f, const energies& energy, selection& flips) override
    {
        select_where(f, flips, [&](auto bit) {
            const bool flip = energy[bit] > d_thresholds[bit];
            d_thresholds[bit] *= flip ? 1 : d_decay;
            return flip;
        });
    }

private:
    float d_first;
    float d_decay; //!< lambda
    std::vector<float> d_thresholds;
};

} // namespace

rule_ptr make_adaptive_rule(const graph& /*h*/, const settings& /*s*/)
{
    return std::make_unique<adaptive_rule>();
}

rule_ptr make_falling_count_rule(const graph& /*h*/, const settings& s)
{
    return std::make_unique<falling_count_rule>(s);
}

rule_ptr make_decaying_rule(const graph& h, const settings& s)
{
    return std::make_unique<decaying_rule>(h, s);
}

} // namespace gr::dwbf
