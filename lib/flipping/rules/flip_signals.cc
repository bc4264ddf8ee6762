// SPDX-License-Identifier: GPL-3.0-or-later
// Flip signals: PWBF (Wu, Zhao and You, 2007) and IPWBF (Li and Feng, 2009).
#include "flipping/selection_rule.h"

namespace gr::dwbf {
namespace {

class signal_rule : public selection_rule
{
public:
    signal_rule(const graph& h, const settings& s)
        : d_threshold(std::max(votes_needed(s), 1)), d_signals(h.bits())
    {
    }

    void select(const frame& f, const energies& energy, selection& flips) override
    {
        select_signalled(f, energy, d_threshold, flips);
    }

    void break_loop(const frame& /*f*/,
                    const energies& /*energy*/,
                    const loop_detector& loops,
                    selection& flips) override
    {
        drop_weakest(loops, flips, [&](auto bit) { return d_signals[bit]; });
    }

protected:
    void select_signalled(const frame& f, const energies& energy, int needed, selection& flips)
    {
        std::fill(d_signals.begin(), d_signals.end(), 0);
        for (std::uint32_t check = 0; check < f.h.checks(); ++check)
            if (f.syndrome[check] != 0)
                ++d_signals[energy.argmax(f.h.bits_of(check))];
        select_where(f, flips, [&](auto bit) { return d_signals[bit] >= needed; });
        flips.fallback = flips.bits.empty();
    }

    int threshold() const { return d_threshold; }

private:
    int d_threshold;            //!< Delta_FS
    std::vector<int> d_signals; //!< F
};

class delayed_signal_rule final : public signal_rule
{
public:
    delayed_signal_rule(const graph& h, const settings& s)
        : signal_rule(h, s),
          d_bootstrap(static_cast<float>(s.real("bootstrap"))),
          d_undelayed(static_cast<std::size_t>(s.real("undelayed") * h.bits())),
          d_sorted(h.bits()),
          d_warned(h.bits()),
          d_syndrome(h.checks())
    {
    }

    //! One min-sum round for each weak bit, from its checks with no other weak bit.
    void preprocess(const graph& h, received_frame& f) override
    {
        const float bound = d_bootstrap * f.scale.mean;
        auto& belief = d_sorted;
        belief = f.magnitude;
        for (std::uint32_t check = 0; check < h.checks(); ++check) {
            two_least weakest(float_format.limit);
            for (const auto bit : h.bits_of(check))
                weakest.add(bit, f.magnitude[bit]);
            if (weakest.least < bound && weakest.second >= bound)
                belief[weakest.holder] += signed_by(h.parity(check, f.hard.data()), weakest.second);
        }
        for (std::uint32_t bit = 0; bit < h.bits(); ++bit) {
            f.hard[bit] ^= belief[bit] < 0 ? 1 : 0;
            f.magnitude[bit] = std::min(std::abs(belief[bit]), float_format.limit);
        }
    }

    void start(const frame& f, const flipping_function& /*function*/) override
    {
        d_needed = threshold();
        std::fill(d_warned.begin(), d_warned.end(), false);
        d_delayed_from = INFINITY;
        if (d_undelayed < d_sorted.size()) {
            d_sorted = f.magnitude;
            const auto nth = d_sorted.begin() + static_cast<std::ptrdiff_t>(d_undelayed);
            std::nth_element(d_sorted.begin(), nth, d_sorted.end());
            d_delayed_from = *nth;
        }
    }

    void select(const frame& f, const energies& energy, selection& flips) override
    {
        select_signalled(f, energy, d_needed, flips);
        if (ends_decoding(f, flips.bits))
            return;
        std::size_t kept = 0;
        for (const auto bit : flips.bits) {
            const bool waits = f.magnitude[bit] >= d_delayed_from && !d_warned[bit];
            d_warned[bit] = waits;
            if (!waits)
                flips.bits[kept++] = bit;
        }
        flips.bits.resize(kept);
        if (kept == 0)
            d_needed = std::max(d_needed - 1, 1);
    }

private:
    bool ends_decoding(const frame& f, const index_list& bits)
    {
        d_syndrome = f.syndrome;
        for (const auto bit : bits)
            for (const auto check : f.h.checks_of(bit))
                d_syndrome[check] ^= 1;
        return greatest(d_syndrome) == 0;
    }

    float d_bootstrap;
    std::size_t d_undelayed;
    int d_needed = 0;
    float d_delayed_from = 0; //!< bits at least this reliable wait for a second choice
    std::vector<float> d_sorted;
    std::vector<bool> d_warned;
    std::vector<std::uint8_t> d_syndrome;
};

} // namespace

rule_ptr make_signal_rule(const graph& h, const settings& s)
{
    return std::make_unique<signal_rule>(h, s);
}

rule_ptr make_delayed_signal_rule(const graph& h, const settings& s)
{
    return std::make_unique<delayed_signal_rule>(h, s);
}

} // namespace gr::dwbf
