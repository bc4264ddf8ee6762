// SPDX-License-Identifier: GPL-3.0-or-later
// The base of the flipping functions whose checks have no weights.
#pragma once

#include "flipping/flipping_function.h"

namespace gr::dwbf {

//! For functions whose E_n depends only on bit n and on how many of its checks fail.
template <class Derived>
class unweighted_function : public flipping_function
{
public:
    void start(const frame& /*f*/) override { d_stale.fill(); }

    void evaluate(const frame& f, energies& energy) override
    {
        for (const auto bit : d_stale)
            energy.set(bit, static_cast<const Derived&>(*this).energy_of(f, bit));
        d_stale.clear();
    }

    void update(const frame& f, const index_list& flipped, energies& /*energy*/) override
    {
        add_affected_bits(f.h, flipped, d_stale);
    }

private:
    friend Derived;
    explicit unweighted_function(const graph& h) : d_stale(h.bits()) {}

    index_set d_stale;
};

} // namespace gr::dwbf
