// SPDX-License-Identifier: GPL-3.0-or-later
// Gradient-descent functions. They weigh y against a count of checks, so y is first
// divided by the signal's amplitude.
#include "engine/signal_level.h"
#include "flipping/functions/unweighted.h"
#include "noise/random_stream.h"

namespace gr::dwbf {
namespace {

class unit_channel
{
public:
    unit_channel(const graph& h, const settings& s, float clip)
        : d_estimate(s, gradient_need), d_clip(clip), d_magnitude(h.bits())
    {
    }

    void start(const frame& f)
    {
        const auto level = d_estimate(f.magnitude, f.scale);
        d_sigma = std::min<double>(level.sigma / level.amplitude, float_format.limit);
        for (std::size_t bit = 0; bit < d_magnitude.size(); ++bit)
            d_magnitude[bit] =
                static_cast<float>(std::min<double>(f.magnitude[bit] / level.amplitude, d_clip));
    }

    float agreement(const frame& f, std::uint32_t bit) const
    {
        return signed_by(f.word[bit] ^ f.hard[bit], d_magnitude[bit]);
    }
    double sigma() const { return d_sigma; }

private:
    level_estimator d_estimate;
    float d_clip;
    std::vector<float> d_magnitude;
    double d_sigma = 0;
};

//! Wadayama et al., 2010, with Chang and Su's alpha_3.
class gdbf final : public unweighted_function<gdbf>
{
public:
    gdbf(const graph& h, const settings& s)
        : unweighted_function(h),
          d_channel(h, s, float_format.limit),
          d_alpha(static_cast<float>(s.real("alpha")))
    {
    }

    void start(const frame& f) override
    {
        unweighted_function::start(f);
        d_channel.start(f);
    }

    float correlation(const frame& f, std::uint32_t bit) const override
    {
        return d_channel.agreement(f, bit);
    }

    float energy_of(const frame& f, std::uint32_t bit) const
    {
        return -(correlation(f, bit) + d_alpha * static_cast<float>(f.check_balance(bit)));
    }

private:
    unit_channel d_channel;
    float d_alpha;
};

//! Sundararajan, Winstead and Boutillon, 2014.
class ngdbf final : public flipping_function
{
public:
    ngdbf(const graph& h, const settings& s)
        : d_channel(h, s, 2.5F),
          d_alpha(static_cast<float>(s.real("alpha"))),
          d_perturbation(s.real("perturbation")),
          d_random(s, random_use::perturbation),
          d_noise(h.bits())
    {
    }

    void start(const frame& f) override { d_channel.start(f); }

    void evaluate(const frame& f, energies& energy) override
    {
        const auto spread = static_cast<float>(d_perturbation * d_channel.sigma());
        d_random.gaussians(f.attempt, f.iteration, d_noise);
        for (std::uint32_t bit = 0; bit < f.h.bits(); ++bit)
            energy.set(bit, -(d_channel.agreement(f, bit) +
                              d_alpha * static_cast<float>(f.check_balance(bit)) +
                              spread * d_noise[bit]));
    }

    void update(const frame& /*f*/, const index_list& /*flipped*/, energies& /*energy*/) override {}

private:
    unit_channel d_channel;
    float d_alpha;
    double d_perturbation;
    decoder_randomness d_random;
    std::vector<float> d_noise;
};

//! Savin, 2021. Here alpha weighs the channel, not the checks.
class momentum_gdbf final : public flipping_function
{
public:
    momentum_gdbf(const graph& h, const settings& s)
        : d_channel(h, s, float_format.limit),
          d_alpha(static_cast<float>(s.real("alpha"))),
          d_momentum(s.list("momentum").begin(), s.list("momentum").end()),
          d_age(h.bits())
    {
        d_momentum.push_back(0);
    }

    void start(const frame& f) override
    {
        d_channel.start(f);
        std::fill(d_age.begin(), d_age.end(), oldest());
    }

    void evaluate(const frame& f, energies& energy) override
    {
        for (std::uint32_t bit = 0; bit < f.h.bits(); ++bit) {
            energy.set(bit, -(d_alpha * d_channel.agreement(f, bit) +
                              static_cast<float>(f.check_balance(bit)) + d_momentum[d_age[bit]]));
            d_age[bit] = std::min(d_age[bit] + 1, oldest());
        }
    }

    void update(const frame& /*f*/, const index_list& flipped, energies& /*energy*/) override
    {
        for (const auto bit : flipped)
            d_age[bit] = 0;
    }

private:
    std::size_t oldest() const { return d_momentum.size() - 1; }

    unit_channel d_channel;
    float d_alpha;
    std::vector<float> d_momentum;  //!< rho
    std::vector<std::size_t> d_age; //!< where each bit is in that list
};

} // namespace

function_ptr make_gdbf(const graph& h, const settings& s) { return std::make_unique<gdbf>(h, s); }

function_ptr make_ngdbf(const graph& h, const settings& s) { return std::make_unique<ngdbf>(h, s); }

function_ptr make_momentum_gdbf(const graph& h, const settings& s)
{
    return std::make_unique<momentum_gdbf>(h, s);
}

} // namespace gr::dwbf
