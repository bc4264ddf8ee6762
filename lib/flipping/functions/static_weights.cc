// SPDX-License-Identifier: GPL-3.0-or-later
// E = -alpha_1 |y| - sum of w (1 - 2 s), with weights that the channel fixes:
// Chang and Su, 2015, Section II-B.
#include "flipping/flipping_function.h"

namespace gr::dwbf {
namespace {

enum class weighting : std::uint8_t {
    least,           //!< WBF, MWBF
    least_of_others, //!< IMWBF
    ratio,           //!< RRWBF: the check's sum of |y| over the bit's own
};

class static_weights final : public flipping_function
{
public:
    static_weights(const graph& h, weighting kind, double alpha)
        : d_kind(kind),
          d_alpha(alpha),
          d_weights(h.edges()),
          d_support(h.bits()),
          d_counted(h.checks()),
          d_stale(h.bits())
    {
    }

    void start(const frame& f) override
    {
        std::fill(d_support.begin(), d_support.end(), 0);
        for (std::uint32_t check = 0; check < f.h.checks(); ++check) {
            weigh(f, check);
            count(f, check, 1);
        }
        d_stale.fill();
    }

    void evaluate(const frame& f, energies& energy) override
    {
        for (const auto bit : d_stale)
            energy.set(bit, static_cast<float>(-d_alpha * f.magnitude[bit] -
                                               static_cast<double>(d_support[bit]) * weight_grid));
        d_stale.clear();
    }

    void update(const frame& f, const index_list& flipped, energies& /*energy*/) override
    {
        for (const auto bit : flipped)
            for (const auto check : f.h.checks_of(bit))
                if (d_counted[check] != f.syndrome[check])
                    count(f, check, 2);
        add_affected_bits(f.h, flipped, d_stale);
    }

    float convert(const frame& f, double energy) const override
    {
        return d_kind == weighting::ratio ? static_cast<float>(energy) : f.scale.convert(energy);
    }
    double unit(const frame& f) const override
    {
        return d_kind == weighting::ratio ? 1 : f.scale.unit;
    }

private:
    void weigh(const frame& f, std::uint32_t check)
    {
        two_least least(heaviest_static_weight);
        float sum = 0;
        for (const auto bit : f.h.bits_of(check)) {
            least.add(bit, f.magnitude[bit]);
            sum += std::min(f.magnitude[bit], heaviest_static_weight);
        }
        auto edge = f.h.first_edge(check);
        for (const auto bit : f.h.bits_of(check)) {
            float weight = d_kind == weighting::least ? least.least : least.without(bit);
            if (d_kind == weighting::ratio)
                weight = std::min(sum / std::max(f.magnitude[bit], 1 / heaviest_static_weight),
                                  heaviest_static_weight);
            d_weights[edge++] = static_cast<std::int64_t>(weight / weight_grid);
        }
    }

    //! Adds a check's term to each of its bits: twice, to replace the opposite one.
    void count(const frame& f, std::uint32_t check, std::int64_t times)
    {
        d_counted[check] = f.syndrome[check];
        const auto factor = f.syndrome[check] != 0 ? -times : times;
        auto edge = f.h.first_edge(check);
        for (const auto bit : f.h.bits_of(check))
            d_support[bit] += factor * d_weights[edge++];
    }

    const weighting d_kind;
    const double d_alpha;
    std::vector<std::int64_t> d_weights;
    std::vector<std::int64_t> d_support;
    std::vector<std::uint8_t> d_counted; //!< the syndrome that d_support reflects
    index_set d_stale;
};

} // namespace

function_ptr make_wbf(const graph& h, const settings& /*s*/)
{
    return std::make_unique<static_weights>(h, weighting::least, 0);
}

function_ptr make_mwbf(const graph& h, const settings& s)
{
    return std::make_unique<static_weights>(h, weighting::least, s.real("alpha"));
}

function_ptr make_imwbf(const graph& h, const settings& s)
{
    return std::make_unique<static_weights>(h, weighting::least_of_others, s.real("alpha"));
}

function_ptr make_rrwbf(const graph& h, const settings& /*s*/)
{
    return std::make_unique<static_weights>(h, weighting::ratio, 0);
}

} // namespace gr::dwbf
