// SPDX-License-Identifier: GPL-3.0-or-later
// Min-sum for the frames that flipping could not decode, or may have decoded wrongly.
#include "decoder/second_tries/second_try.h"

namespace gr::dwbf {
namespace {

class rescue_try final : public second_try
{
public:
    explicit rescue_try(const main_stages& s)
        : d_min_sum(*s.rescue), d_takes_converged(rescue_doubts_flips(s.the_code))
    {
    }

    bool wants(const batch& work, std::size_t frame) override
    {
        return !work.outcomes[frame].converged ||
               (d_takes_converged && work.outcomes[frame].iterations > 0);
    }

    void decode(const batch& work, const frame_list& frames) override
    {
        for (const auto frame : frames)
            work.outcomes[frame].rescued = true;
        d_min_sum.decode(work, frames.size(), frames.data());
    }

private:
    stage& d_min_sum;
    const bool d_takes_converged;
};

} // namespace

settings rescue_settings(const code& c, const settings& first)
{
    options given{ { "max_iterations", first.values.at("rescue_iterations") } };
    for (const auto* shared : { "threads", "instruction_set", "hard" })
        given[shared] = first.values.at(shared);
    if (first.text("kernel") == "scalar")
        given["kernel"] = first.text("kernel");
    if (find_algorithm(first.algorithm).has_fixed_point)
        given["precision"] = first.text("precision");
    return { c, "NMS-layered", given };
}

bool rescue_doubts_flips(const code& c) { return code_shape(c).has_weak_codewords; }

std::unique_ptr<second_try> rescue_by_min_sum(const main_stages& s)
{
    return s.rescue != nullptr ? std::make_unique<rescue_try>(s) : nullptr;
}

} // namespace gr::dwbf
