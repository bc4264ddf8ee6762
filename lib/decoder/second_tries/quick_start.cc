// SPDX-License-Identifier: GPL-3.0-or-later
// Most frames of a working link do not need min*. So OMS-quick goes first, and the decoder that
// was named starts afresh on the frames that it leaves, unless they look like noise.
//
// Hard decisions go straight to min*. Where many bits tie for the weakest, a fixed offset is far
// too small at first, and then takes all of each message.
#include "decoder/second_tries/second_try.h"
#include "engine/scaling.h"

namespace gr::dwbf {
namespace {

class thorough_try final : public second_try
{
public:
    explicit thorough_try(stage& named) : d_named(named) {}

    bool wants(const batch& work, std::size_t frame) override
    {
        return !work.outcomes[frame].converged && !work.outcomes[frame].hopeless;
    }

    void decode(const batch& work, const frame_list& frames) override
    {
        d_named.decode(work, frames.size(), frames.data());
    }

private:
    stage& d_named;
};

} // namespace

bool suits_quick_start(const float* soft, std::size_t n)
{
    constexpr int enough = 64;
    float first = 0;
    for (int seen = 0; n > 0 && seen < enough; --n, ++soft) {
        if (is_erasure(*soft) || std::isinf(*soft))
            continue;
        if (seen++ > 0 && std::abs(*soft) != first)
            return true;
        first = std::abs(*soft);
    }
    return false;
}

settings quick_settings(const code& c, const settings& named)
{
    constexpr std::int64_t most_iterations = 30;
    auto given = named.values;
    given.erase("quick_start");
    given["max_iterations"] = std::min(named.integer("max_iterations"), most_iterations);
    return { c, "OMS-quick", given };
}

std::unique_ptr<second_try> after_quick_start(const main_stages& s)
{
    return s.named.get_settings().flag("quick_start") ? std::make_unique<thorough_try>(s.named)
                                                      : nullptr;
}

} // namespace gr::dwbf
