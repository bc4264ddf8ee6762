// SPDX-License-Identifier: GPL-3.0-or-later
// Hard-decision functions that count failing checks.
#include "flipping/functions/unweighted.h"

namespace gr::dwbf {
namespace {

//! Gallager, 1962.
class gallager final : public unweighted_function<gallager>
{
public:
    explicit gallager(const graph& h) : unweighted_function(h) {}

    static float energy_of(const frame& f, std::uint32_t bit)
    {
        return static_cast<float>(-f.check_balance(bit));
    }
};

//! Rasheed, Ivanis and Vasic, 2014.
class hard_gdbf final : public unweighted_function<hard_gdbf>
{
public:
    explicit hard_gdbf(const graph& h) : unweighted_function(h) {}

    static float energy_of(const frame& f, std::uint32_t bit)
    {
        return static_cast<float>((f.word[bit] ^ f.hard[bit]) + f.unsatisfied[bit]);
    }
};

} // namespace

function_ptr make_gallager(const graph& h, const settings& /*s*/)
{
    return std::make_unique<gallager>(h);
}

function_ptr make_hard_gdbf(const graph& h, const settings& /*s*/)
{
    return std::make_unique<hard_gdbf>(h);
}

} // namespace gr::dwbf
