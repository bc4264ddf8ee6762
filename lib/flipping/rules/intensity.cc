// SPDX-License-Identifier: GPL-3.0-or-later
// M2: Chang and Su, 2015, Algorithm 4.
#include "flipping/selection_rule.h"

namespace gr::dwbf {
namespace {

class m2_rule final : public selection_rule
{
public:
    m2_rule(const graph& h, const settings& s)
        : d_strong(static_cast<int>(s.list("theta")[0])),
          d_weak(static_cast<int>(s.list("theta")[1])),
          d_drag(static_cast<int>(s.list("theta")[2])),
          d_threshold(votes_needed(s)),
          d_intensity(h.bits())
    {
    }

    void select(const frame& f, const energies& energy, selection& flips) override
    {
        vote(f, energy);
        select_where(f, flips, [&](auto bit) { return d_intensity[bit] >= d_threshold; });
        flips.fallback = flips.bits.empty();
        if (!flips.fallback)
            return;

        const int top = greatest(d_intensity);
        int most = 0;
        for (std::uint32_t bit = 0; bit < f.h.bits(); ++bit)
            if (d_intensity[bit] == top)
                most = std::max(most, f.unsatisfied[bit]);
        select_where(f, flips, [&](auto bit) {
            return d_intensity[bit] == top && f.unsatisfied[bit] == most;
        });
    }

private:
    //! Each check votes on its most doubtful bit alone.
    void vote(const frame& f, const energies& energy)
    {
        std::fill(d_intensity.begin(), d_intensity.end(), 0);
        for (std::uint32_t check = 0; check < f.h.checks(); ++check) {
            const auto bits = f.h.bits_of(check);
            const bool fails = f.syndrome[check] != 0;
            if (bits.empty() || (!fails && d_drag == 0))
                continue;
            const auto suspect = energy.argmax(bits);
            int most = 0; // mu_m
            for (const auto bit : bits)
                most = std::max(most, f.unsatisfied[bit]);
            const bool leads = f.unsatisfied[suspect] == most;
            if (fails)
                d_intensity[suspect] += leads ? d_strong : d_weak;
            else
                d_intensity[suspect] -= leads ? d_drag : 0;
        }
    }

    int d_strong;    //!< theta_0
    int d_weak;      //!< theta_1
    int d_drag;      //!< theta_2
    int d_threshold; //!< Delta_FI
    std::vector<int> d_intensity;
};

} // namespace

rule_ptr make_m2_rule(const graph& h, const settings& s) { return std::make_unique<m2_rule>(h, s); }

} // namespace gr::dwbf
