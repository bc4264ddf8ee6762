// SPDX-License-Identifier: GPL-3.0-or-later
// S and M1: Chang and Su, 2015, Section II-C and Algorithm 3.
#include "flipping/selection_rule.h"

namespace gr::dwbf {
namespace {

class single_rule final : public selection_rule
{
public:
    void select(const frame& /*f*/, const energies& energy, selection& flips) override
    {
        flips.bits.push_back(energy.argmax());
    }
};

class m1_rule final : public selection_rule
{
public:
    explicit m1_rule(const settings& s) : d_given(s.real("threshold")) {}

    void start(const frame& f, const flipping_function& function) override
    {
        d_threshold = function.convert(f, d_given);
    }

    void select(const frame& f, const energies& energy, selection& flips) override
    {
        select_where(f, flips, [&](auto bit) { return energy[bit] >= d_threshold; });
        flips.fallback = flips.bits.empty();
        if (flips.fallback)
            flips.bits.push_back(energy.argmax());
    }

private:
    double d_given;
    float d_threshold = 0; //!< Delta
};

//! M1 without its fallback: extrinsic weights go on changing while nothing flips.
class sign_rule final : public selection_rule
{
public:
    void select(const frame& f, const energies& energy, selection& flips) override
    {
        select_where(f, flips, [&](auto bit) { return energy[bit] > 0; });
    }
};

} // namespace

rule_ptr make_sign_rule(const graph& /*h*/, const settings& /*s*/)
{
    return std::make_unique<sign_rule>();
}

rule_ptr make_single_rule(const graph& /*h*/, const settings& /*s*/)
{
    return std::make_unique<single_rule>();
}

rule_ptr make_m1_rule(const graph& /*h*/, const settings& s)
{
    return std::make_unique<m1_rule>(s);
}

} // namespace gr::dwbf
