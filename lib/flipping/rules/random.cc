// SPDX-License-Identifier: GPL-3.0-or-later
// Each bit at or near the greatest energy flips by chance: PGDBF (Rasheed, Ivanis and
// Vasic, 2014), and with a margin GDBF with momentum (Savin, 2021).
#include "flipping/selection_rule.h"
#include "noise/random_stream.h"

namespace gr::dwbf {
namespace {

class random_rule final : public selection_rule
{
public:
    random_rule(const graph& h, const settings& s)
        : d_margin(s.has("threshold") ? static_cast<float>(s.real("threshold")) : 0),
          d_chance(static_cast<std::uint64_t>(s.real("probability") * 0x1p32)),
          d_random(s, random_use::selection),
          d_words(h.bits())
    {
    }

    void select(const frame& f, const energies& energy, selection& flips) override
    {
        const float threshold = energy[energy.argmax()] - d_margin;
        d_random.words(f.attempt, f.iteration, d_words);
        select_where(f, flips,
                     [&](auto bit) { return energy[bit] >= threshold && d_words[bit] < d_chance; });
    }

private:
    float d_margin; //!< delta
    std::uint64_t d_chance;
    decoder_randomness d_random;
    std::vector<std::uint32_t> d_words;
};

} // namespace

rule_ptr make_random_rule(const graph& h, const settings& s)
{
    return std::make_unique<random_rule>(h, s);
}

} // namespace gr::dwbf
