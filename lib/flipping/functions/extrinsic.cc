// SPDX-License-Identifier: GPL-3.0-or-later
// DWBF-X: dynamic weights from which each check has taken its own vote back out. It is not the
// paper's, and lies between DWBF and flooding min-sum. Weights and totals are signed by their
// bit's decision, so a check needs one weight for its weakest bit and one for all others.
#include "flipping/extrinsic_limits.h"
#include "flipping/flipping_function.h"

namespace gr::dwbf {
namespace {

template <class N>
class extrinsic_dwbf final : public homogeneous_function
{
    using V = typename N::value;

public:
    extrinsic_dwbf(const graph& h, const settings& s)
        : d_min_star(s.text("combine") == "minstar"),
          d_alpha(N::to_factor(s.real("alpha"))),
          d_weights(h.checks()),
          d_totals(h.bits()),
          d_all_checks(h.checks())
    {
        d_all_checks.fill();
    }

    number_format format() const override { return N::format; }

    void start(const frame& f) override
    {
        std::fill(d_weights.begin(), d_weights.end(), weights{});
        for (std::uint32_t bit = 0; bit < f.h.bits(); ++bit)
            d_totals[bit] = N::from_channel(0, f.magnitude[bit]);
    }

    void evaluate(const frame& f, energies& energy) override
    {
        for (std::uint32_t check = 0; check < f.h.checks(); ++check)
            weigh(f, check);
        for (std::uint32_t bit = 0; bit < f.h.bits(); ++bit) {
            V support = 0;
            for (const auto check : f.h.checks_of(bit))
                support += d_weights[check].of(bit);
            d_totals[bit] =
                total(N::from_channel(f.word[bit] ^ f.hard[bit], f.magnitude[bit]), support);
            energy.set(bit, -static_cast<float>(d_totals[bit]));
        }
    }

    void update(const frame& /*f*/, const index_list& flipped, energies& energy) override
    {
        for (const auto bit : flipped)
            energy.set(bit, -N::in_steps(d_totals[bit]));
    }

    const index_set* visited() const override { return &d_all_checks; }

private:
    struct weights {
        V of(std::uint32_t bit) const { return bit == weakest ? to_weakest : to_others; }

        V to_weakest = 0;
        V to_others = 0;
        std::uint32_t weakest = UINT32_MAX;
    };

    V combine(V a, V b) const { return d_min_star ? N::box_plus(a, b) : std::min(a, b); }
    V weight(V size) const { return std::min<V>(N::times(size, d_alpha), N::ceiling); }

    static V total(V channel, V support)
    {
        if constexpr (N::whole)
            return std::clamp<V>(channel + std::clamp(support, -128, 127), ~greatest_byte_total,
                                 greatest_byte_total);
        else
            return channel + support; // Never -0, so a tie keeps the decision.
    }

    void weigh(const frame& f, std::uint32_t check)
    {
        const auto before = d_weights[check];
        auto& now = d_weights[check] = {};
        V least = extrinsic_ceiling<N>;
        V others = least;
        bool fails = f.syndrome[check] != 0;
        bool weakest_reversed = false;
        for (const auto bit : f.h.bits_of(check)) {
            const V extrinsic = N::without(d_totals[bit], before.of(bit));
            // Without this check's vote, the bit would have decided the other way.
            const bool reversed = N::is_one(extrinsic) != N::is_one(d_totals[bit]);
            const V size = N::magnitude(extrinsic);
            if (size < least) {
                now.weakest = bit;
                weakest_reversed = reversed;
            }
            others = combine(others, std::max(least, size));
            least = std::min(least, size);
            fails ^= reversed;
        }
        now.to_others = (fails ? -1 : 1) * weight(combine(least, others));
        now.to_weakest = (fails != weakest_reversed ? -1 : 1) * weight(others);
    }

    const bool d_min_star;
    const typename N::number d_alpha;
    std::vector<weights> d_weights;
    //! -E before the flips: negative for a bit that has just flipped
    std::vector<V> d_totals;
    index_set d_all_checks;
};

} // namespace

function_ptr make_extrinsic_dwbf(const graph& h, const settings& s)
{
    if (s.fixed_point())
        return std::make_unique<extrinsic_dwbf<byte_ratios>>(h, s);
    return std::make_unique<extrinsic_dwbf<float_ratios>>(h, s);
}

} // namespace gr::dwbf
