// SPDX-License-Identifier: GPL-3.0-or-later
// Two-bit flipping (Nguyen and Vasic, 2014): each decision is strong or weak.
#include "code/fail.h"
#include "flipping/selection_rule.h"

namespace gr::dwbf {
namespace {

class two_bit_rule final : public selection_rule
{
public:
    explicit two_bit_rule(const graph& h) : d_weak(h.bits()) {}

    void start(const frame& /*f*/, const flipping_function& /*function*/) override
    {
        std::fill(d_weak.begin(), d_weak.end(), false);
    }

    void select(const frame& f, const energies& /*energy*/, selection& flips) override
    {
        select_where(f, flips, [&](auto bit) {
            const int failing = f.unsatisfied[bit];
            const bool weak = d_weak[bit];
            d_weak[bit] = failing == (weak ? 1 : 2);
            return failing >= (weak ? 1 : 3);
        });
    }

private:
    std::vector<bool> d_weak;
};

} // namespace

void require_weight_three(const graph& h, const settings& s)
{
    for (std::uint32_t bit = 0; bit < h.bits(); ++bit)
        if (h.checks_of(bit).size() != 3)
            fail(s.algorithm, " needs a code whose columns all have weight 3, but column ", bit,
                 " has weight ", h.checks_of(bit).size());
}

rule_ptr make_two_bit_rule(const graph& h, const settings& /*s*/)
{
    return std::make_unique<two_bit_rule>(h);
}

} // namespace gr::dwbf
