// SPDX-License-Identifier: GPL-3.0-or-later
// Dynamic weights and their schedules: Chang and Su, 2015, Algorithm 2.
#include "flipping/flipping_function.h"

namespace gr::dwbf {
namespace {

class dwbf final : public homogeneous_function
{
public:
    dwbf(const graph& h, const settings& s, dwbf_schedule schedule)
        : d_schedule(schedule),
          d_fixed(s.fixed_point()),
          d_limit(d_fixed ? static_cast<float>(dwbf_limits(h, s).energy) : float_format.limit),
          d_weight_limit(d_fixed ? static_cast<float>(dwbf_limits(h, s).weight) : d_limit),
          d_given_eta(s.real("eta")),
          d_weights(h.checks()),
          d_reliable(h.bits()),
          d_stale(h.bits()),
          d_set_a(h.checks()),
          d_visited(h.checks()),
          d_reached(h.bits())
    {
        for (std::uint32_t bit = 0; bit < h.bits(); ++bit) {
            const double alpha = s.alpha_for(h.checks_of(bit).size());
            d_alpha.push_back(static_cast<float>(d_fixed ? fixed_alpha(alpha) / 16384.0 : alpha));
        }
        if (d_schedule == dwbf_schedule::full)
            d_visited.fill();
    }

    number_format format() const override { return d_fixed ? fixed_flipping_format : float_format; }

    void start(const frame& f) override
    {
        d_eta = f.scale.convert(d_given_eta);
        for (std::uint32_t check = 0; check < f.h.checks(); ++check)
            weigh(f.h, check, [&](auto bit) { return f.magnitude[bit]; });
        for (std::uint32_t bit = 0; bit < f.h.bits(); ++bit)
            d_reliable[bit] = f.magnitude[bit] > d_eta;
        d_stale.fill();
        d_set_a.clear();
    }

    void evaluate(const frame& f, energies& energy) override
    {
        for (const auto bit : d_stale) {
            float support = 0;
            for (const auto check : f.h.checks_of(bit))
                support += signed_by(f.syndrome[check], d_weights[check].without(bit));
            const float weighted =
                d_fixed ? static_cast<float>(std::floor(double{ d_alpha[bit] } * support + 0.5))
                        : d_alpha[bit] * support;
            energy.set(bit, -std::clamp(f.agreement(bit) + weighted, -d_limit, d_limit));
        }
    }

    void update(const frame& f, const index_list& flipped, energies& energy) override
    {
        for (const auto bit : flipped)
            energy.set(bit, -energy[bit]);
        if (d_schedule != dwbf_schedule::full)
            schedule(f.h, flipped, energy);
        for (const auto check : d_visited)
            weigh(f.h, check, [&](auto bit) {
                return std::max(-energy[bit] - d_eta, 0.0F); // the paper's Omega
            });
    }

    const index_set* visited() const override { return &d_visited; }

private:
    template <class Reliability>
    void weigh(const graph& h, std::uint32_t check, Reliability reliability)
    {
        two_least weights(d_weight_limit);
        for (const auto bit : h.bits_of(check))
            weights.add(bit, reliability(bit));
        d_weights[check] = weights;
    }

    //! Finds the checks to visit, and from them the bits whose energy will change.
    void schedule(const graph& h, const index_list& flipped, const energies& energy)
    {
        d_visited.clear();
        if (d_schedule == dwbf_schedule::b) {
            d_reached.clear();
            for (const auto check : d_set_a)
                d_reached.insert_all(h.bits_of(check));
            for (const auto bit : d_reached)
                d_visited.insert_all(h.checks_of(bit));
        }

        d_set_a.clear();
        for (const auto bit : flipped) {
            d_set_a.insert_all(h.checks_of(bit));
            d_stale.insert(bit);
        }
        for (const auto bit : d_stale) {
            const bool reliable = -energy[bit] > d_eta;
            if (reliable != d_reliable[bit]) {
                d_set_a.insert_all(h.checks_of(bit));
                d_reliable[bit] = reliable;
            }
        }
        d_visited.insert_all(d_set_a);

        d_stale.clear();
        d_stale.insert_all(flipped);
        for (const auto check : d_visited)
            d_stale.insert_all(h.bits_of(check));
    }

    const dwbf_schedule d_schedule;
    const bool d_fixed;
    const float d_limit;
    const float d_weight_limit;
    const double d_given_eta;
    float d_eta = 0;
    std::vector<float> d_alpha;
    std::vector<two_least> d_weights; //!< r
    std::vector<bool> d_reliable;     //!< -E was above eta after the last flips
    index_set d_stale;
    index_set d_set_a;   //!< G_A
    index_set d_visited; //!< G
    index_set d_reached; //!< U_A
};

} // namespace

function_ptr make_dwbf(const graph& h, const settings& s, dwbf_schedule schedule)
{
    return std::make_unique<dwbf>(h, s, schedule);
}

} // namespace gr::dwbf
