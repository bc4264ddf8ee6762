// SPDX-License-Identifier: GPL-3.0-or-later
// Hybrid GDBF with escape (Wadayama et al., 2010): many bits while the objective
// rises, then single bits, then a random step down from a local maximum.
#include "flipping/selection_rule.h"
#include "noise/random_stream.h"

namespace gr::dwbf {
namespace {

constexpr float escape_spread = 0.1F;

class hybrid_rule final : public selection_rule
{
public:
    explicit hybrid_rule(const settings& s)
        : d_alpha(s.real("alpha")),
          d_threshold(static_cast<float>(s.real("threshold"))),
          d_escape(static_cast<float>(s.real("escape_threshold"))),
          d_random(s, random_use::selection)
    {
    }

    void start(const frame& /*f*/, const flipping_function& function) override
    {
        d_function = &function;
        d_multi_bit = true;
        d_on_trial = false;
    }

    void select(const frame& f, const energies& energy, selection& flips) override
    {
        // Half the objective's rise in the last step.
        if (d_on_trial && d_alpha * (d_weight_before - f.syndrome_weight) - d_correlation < 0)
            d_multi_bit = false;
        if (d_multi_bit)
            select_where(f, flips, [&](auto bit) { return energy[bit] > d_threshold; });
        d_multi_bit = d_on_trial = !flips.bits.empty();
        if (d_multi_bit) {
            d_weight_before = f.syndrome_weight;
            d_correlation = 0;
            for (const auto bit : flips.bits)
                d_correlation += d_function->correlation(f, bit);
            return;
        }

        if (const auto best = energy.argmax(); energy[best] > 0) {
            flips.bits.push_back(best);
            return;
        }
        d_random.gaussians(f.attempt, f.iteration, d_noise);
        const float threshold = d_escape + escape_spread * d_noise[0];
        select_where(f, flips, [&](auto bit) { return energy[bit] > threshold; });
        flips.fallback = d_multi_bit = true;
    }

private:
    double d_alpha;
    float d_threshold; //!< -theta_1
    float d_escape;    //!< the mean of -theta_2
    decoder_randomness d_random;
    std::vector<float> d_noise{ 0 };
    const flipping_function* d_function = nullptr;
    bool d_multi_bit = true;
    bool d_on_trial = false; //!< the last step was an ordinary multi-bit one
    int d_weight_before = 0;
    double d_correlation = 0;
};

} // namespace

rule_ptr make_hybrid_rule(const graph& /*h*/, const settings& s)
{
    return std::make_unique<hybrid_rule>(s);
}

} // namespace gr::dwbf
