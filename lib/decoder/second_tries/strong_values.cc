// SPDX-License-Identifier: GPL-3.0-or-later
// A decoder that takes its level from the frame's mean sees the other values as nearly erased,
// if many are far stronger. That is right in a deep fade, but wrong beside known bits or a burst
// of gain, and the values cannot tell which it is. So such a frame that fails is decoded again
// with its strong values as certainties. If it fails again, it keeps its first decisions.
#include "decoder/second_tries/second_try.h"
#include "engine/scaling.h"

namespace gr::dwbf {
namespace {

// In Gaussian noise, hardly any magnitude is 16 times the one that a sixth of them lie below.
constexpr std::size_t weak_share = 6;
constexpr float strong_factor = 16;
//! Fewer than one in this many move the mean little, or are left out of it as outliers.
constexpr std::size_t strong_share = 16;

//! Spares most frames their sorting. It guesses a size below the weak one, and counts.
bool has_few_strong_values(const float* soft, std::size_t n)
{
    constexpr std::size_t probes = 128;
    float sum = 0;
    for (std::size_t i = 0; i < probes; ++i)
        sum += std::abs(soft[probe(i, n)]);
    const float low = 0.19F * sum / probes;
    std::uint32_t not_weak = 0;
    std::uint32_t not_strong = 0;
    std::uint32_t present = 0;
    for (std::size_t i = 0; i < n; ++i) {
        const float size = std::abs(soft[i]);
        present += size > 0 ? 1 : 0;
        not_weak += size >= low ? 1 : 0;
        not_strong += size <= strong_factor * low ? 1 : 0;
    }
    const std::size_t strong = n - not_strong; // NaN and infinity are among these
    return low > 0 && std::isfinite(strong_factor * low) && present > strong &&
           present - not_weak <= (present - strong) / weak_share &&
           strong * strong_share <= present - strong;
}

class strong_values_try final : public second_try
{
public:
    explicit strong_values_try(const main_stages& s)
        : d_n(s.the_code.n()),
          d_sent(s.the_code.sent_columns()),
          d_decoder(s.named),
          d_scratch(s.the_code)
    {
    }

    bool wants(const batch& work, std::size_t frame) override
    {
        return !work.outcomes[frame].converged &&
               !has_few_strong_values(work.soft + frame * d_n, d_sent);
    }

    void decode(const batch& work, const frame_list& frames) override
    {
        for (const auto frame : frames) {
            if (!make_certain(work.soft + frame * d_n))
                continue;
            if (d_scratch.decode(d_decoder, d_soft.data(), work.soft_output != nullptr))
                d_scratch.adopt(work, frame);
            work.outcomes[frame].iterations += d_scratch.outcomes[0].iterations;
        }
    }

private:
    //! Fills d_soft, unless the frame has few strong values.
    bool make_certain(const float* soft)
    {
        if (ceiling_below_known_bits(soft, d_sent) < std::numeric_limits<float>::max())
            return false; // The first try already took them as certain.
        d_soft.clear();
        for (std::size_t i = 0; i < d_sent; ++i)
            if (!is_erasure(soft[i]) && std::isfinite(soft[i]))
                d_soft.push_back(std::abs(soft[i]));
        if (d_soft.empty())
            return false;
        const auto weak = d_soft.begin() + static_cast<std::ptrdiff_t>(d_soft.size() / weak_share);
        std::nth_element(d_soft.begin(), weak, d_soft.end());
        const auto is_strong = [bound = strong_factor * *weak](float x) {
            return std::abs(x) > bound;
        };
        const auto strong = static_cast<std::size_t>(std::count_if(weak, d_soft.end(), is_strong));
        if (strong * strong_share <= d_soft.size())
            return false;
        d_soft.resize(d_sent);
        std::transform(soft, soft + d_sent, d_soft.begin(),
                       [&](float x) { return is_strong(x) ? std::copysign(INFINITY, x) : x; });
        return true;
    }

    const std::size_t d_n;
    const std::size_t d_sent;
    stage& d_decoder;
    std::vector<float> d_soft;
    scratch_frame d_scratch;
};

} // namespace

std::unique_ptr<second_try> with_strong_values_certain(const main_stages& s)
{
    const auto& o = s.named.get_settings();
    const bool finds_its_level = o.has("level") && o.real("level") == 0 && !o.flag("llr") &&
                                 !o.flag("hard") && !o.has("step");
    return finds_its_level ? std::make_unique<strong_values_try>(s) : nullptr;
}

} // namespace gr::dwbf
