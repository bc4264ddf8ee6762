// SPDX-License-Identifier: GPL-3.0-or-later
// The interface of a flipping function, which says how doubtful each bit is.
#pragma once

#include "flipping/dwbf_variant.h"
#include "flipping/energies.h"
#include "flipping/frame.h"
#include "flipping/index_set.h"

#include <gnuradio/dwbf/options.h>

#include <memory>

namespace gr::dwbf {

//! Says how doubtful each decision is: the paper's FF, with its weights and schedule.
class flipping_function
{
public:
    flipping_function() = default;
    virtual ~flipping_function() = default;
    flipping_function(const flipping_function&) = delete;
    flipping_function& operator=(const flipping_function&) = delete;

    //! The range that it wants the channel's values in.
    virtual number_format format() const { return float_format; }
    //! Before a frame's first iteration.
    virtual void start(const frame& f) = 0;
    //! Brings `energy` up to date. Entries that cannot have changed are left alone.
    virtual void evaluate(const frame& f, energies& energy) = 0;
    //! After these bits of `f` have been flipped.
    virtual void update(const frame& f, const index_list& flipped, energies& energy) = 0;

    //! A user's value of E in this function's own units.
    virtual float convert(const frame& /*f*/, double energy) const
    {
        return static_cast<float>(energy);
    }
    //! The way back.
    virtual double unit(const frame& /*f*/) const { return 1; }
    //! The channel's term of -E, for functions that are the gradient of an objective.
    virtual float correlation(const frame& f, std::uint32_t bit) const { return f.agreement(bit); }
    //! The checks whose weights the last update() renewed, if weights are dynamic.
    virtual const index_set* visited() const { return nullptr; }
};

//! A function whose E has the units of the input.
class homogeneous_function : public flipping_function
{
public:
    float convert(const frame& f, double energy) const override { return f.scale.convert(energy); }
    double unit(const frame& f) const override { return f.scale.unit; }
};

//! Adds the bits whose decision or whose checks these flips changed.
inline void add_affected_bits(const graph& h, const index_list& flipped, index_set& bits)
{
    for (const auto bit : flipped) {
        bits.insert(bit);
        for (const auto check : h.checks_of(bit))
            bits.insert_all(h.bits_of(check));
    }
}

using function_ptr = std::unique_ptr<flipping_function>;

function_ptr make_dwbf(const graph& h, const settings& s, dwbf_schedule schedule);
function_ptr make_extrinsic_dwbf(const graph& h, const settings& s);
function_ptr make_wbf(const graph& h, const settings& s);
function_ptr make_mwbf(const graph& h, const settings& s);
function_ptr make_imwbf(const graph& h, const settings& s);
function_ptr make_rrwbf(const graph& h, const settings& s);
function_ptr make_gallager(const graph& h, const settings& s);
function_ptr make_hard_gdbf(const graph& h, const settings& s);
function_ptr make_gdbf(const graph& h, const settings& s);
function_ptr make_ngdbf(const graph& h, const settings& s);
function_ptr make_momentum_gdbf(const graph& h, const settings& s);

//! Four weights of this size add up within a byte.
inline constexpr int small_weight_limit = 31;

//! DWBF's in fixed point. Where every bit has many checks, none needs a large weight.
inline word_limits dwbf_limits(const graph& h, const settings& s)
{
    bool heavy = true;
    for (std::uint32_t bit = 0; bit < h.bits(); ++bit)
        heavy = heavy && h.checks_of(bit).size() >= 16;
    constexpr auto usual = static_cast<int>(fixed_flipping_format.limit);
    return word_limits{ usual, heavy ? small_weight_limit : usual, usual }.unless_given(s);
}

//! Fixed point holds alpha in units of 2^-14.
inline std::int32_t fixed_alpha(double alpha)
{
    return static_cast<std::int32_t>(std::lrint(alpha * 16384));
}

} // namespace gr::dwbf
