// SPDX-License-Identifier: GPL-3.0-or-later
// Floating point for the frames that fixed point may have lost along chains of erasures.
#include "decoder/erasure_chains.h"
#include "decoder/second_tries/second_try.h"

#include <optional>

namespace gr::dwbf {
namespace {

class float_try final : public second_try
{
public:
    float_try(const code& c, const settings& fixed) : d_code(c), d_fixed(fixed), d_chains(c) {}

    bool wants(const batch& work, std::size_t frame) override
    {
        return !work.outcomes[frame].converged &&
               d_chains.may_have_rounded_away(work.soft + frame * d_code.n());
    }

    void decode(const batch& work, const frame_list& frames) override
    {
        if (!d_stage)
            d_stage.emplace(d_code, float_settings(d_fixed));
        d_stage->decode(work, frames.size(), frames.data());
    }

private:
    const code& d_code;
    const settings& d_fixed;
    erasure_chains d_chains;
    std::optional<stage> d_stage; //!< made when a frame first needs it
};

} // namespace

settings float_settings(settings fixed)
{
    fixed.values["precision"] = std::string("float");
    if (fixed.text("kernel") != "scalar")
        fixed.values["kernel"] = std::string("auto");
    return fixed;
}

std::unique_ptr<second_try> repeat_in_float(const main_stages& s)
{
    const auto& last = (s.rescue != nullptr ? *s.rescue : s.named).get_settings();
    // With a step, the user wants to see what the rounding costs.
    return last.fixed_point() && !last.has("step") ? std::make_unique<float_try>(s.the_code, last)
                                                   : nullptr;
}

} // namespace gr::dwbf
