// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the gain for each frame, so that the input's scale does not matter.
#pragma once

#include "engine/scaling.h"
#include "engine/threshold_level.h"
#include "engine/word_limits.h"

namespace gr::dwbf {

//! Finds the gain that takes a frame into a number format.
class frame_scaler
{
public:
    frame_scaler(const code& c, const settings& s, number_format format)
        : d_sent(c.sent_columns()),
          d_format(format),
          d_hard(s.flag("hard")),
          d_takes_ratios(format.steps_per_nat > 0 && s.flag("llr") && !d_hard),
          d_wants_level(s.has("amplitude")),
          d_given_level(s.has("level") ? s.real("level") : 0),
          d_level(c)
    {
        if (!s.has("step"))
            return;
        const auto usual = static_cast<int>(format.limit);
        const auto limits = word_limits{ usual, 0, usual }.unless_given(s);
        const auto gain = static_cast<float>(1 / s.real("step"));
        d_given_scale = { gain, static_cast<float>(limits.input), gain, 0, true };
        d_given_scale.whole_bound = static_cast<float>(std::max(limits.input, limits.energy) + 1);
    }

    //! The values in a frame.
    std::uint32_t sent() const { return d_sent; }

    //! `measure` is measure_moments(), or its twin in vectors.
    template <class Measure>
    frame_scale operator()(const float* soft, Measure measure) const
    {
        if (!d_given_scale.blank())
            return std::all_of(soft, soft + d_sent, is_erasure) ? frame_scale{} : d_given_scale;
        const auto& f = d_format;
        const bool ratios = f.steps_per_nat > 0;
        typical_values typical;
        if (!d_hard && !d_takes_ratios)
            typical =
                ratios ? typical_ratios(soft, measure)
                       : find_typical(soft, d_sent, 2, std::numeric_limits<float>::max(), measure);
        if (typical.mean == 0 && std::all_of(soft, soft + d_sent, is_erasure))
            return {};
        if (d_takes_ratios)
            return { f.steps_per_nat, f.limit, f.steps_per_nat, 0, f.whole };

        const double level = d_given_level > 0         ? d_given_level
                             : ratios || d_wants_level ? d_level(soft, typical)
                                                       : 0;
        const double mean = ratios ? f.steps_per_nat * level : f.mean;
        if (typical.mean == 0) {
            // Signs only: an endless gain takes everything but erasures to the limit.
            const auto all = static_cast<float>(std::min<double>(mean, f.limit));
            return { INFINITY, all, all, all, f.whole, level, true };
        }
        const double wanted =
            f.whole || ratios ? mean / typical.mean : std::ldexp(1.0, -std::ilogb(typical.mean));
        const auto gain = static_cast<float>(std::min(wanted, 0x1p127));
        // No value's square is more than the sum of all.
        const double greatest = std::sqrt(typical.spread * d_sent) * typical.mean * gain;
        return { gain,
                 f.limit,
                 gain,
                 static_cast<float>(typical.mean * gain),
                 f.whole,
                 level,
                 typical.spread < 1.01,
                 !f.quick && typical.count == d_sent && greatest < 32000 };
    }

private:
    template <class Measure>
    typical_values typical_ratios(const float* soft, Measure measure) const
    {
        constexpr double widest = 4;
        const float ceiling = ceiling_below_known_bits(soft, d_sent);
        // Whole cache lines, spread over any pattern. They stand for the frame if none is odd.
        constexpr std::size_t strip = 16;
        std::array<float, 16 * strip> sample; // NOLINT(*-member-init)
        if (d_format.quick && d_sent > 2 * sample.size()) {
            for (std::size_t i = 0; i < sample.size() / strip; ++i)
                std::copy_n(soft + probe(i, d_sent / strip) * strip, strip, &sample[i * strip]);
            const auto typical =
                find_typical(sample.data(), sample.size(), widest, ceiling, measure);
            if (typical.count == sample.size())
                return { typical.mean, typical.spread, d_sent, typical.ceiling };
        }
        return find_typical(soft, d_sent, widest, ceiling, measure);
    }

    std::uint32_t d_sent;
    number_format d_format;
    bool d_hard;
    bool d_takes_ratios;
    bool d_wants_level;
    double d_given_level;
    mutable threshold_level d_level; //!< It keeps its last answer. Threads do not share a scaler.
    frame_scale d_given_scale;       //!< by the option "step"; otherwise blank
};

} // namespace gr::dwbf
