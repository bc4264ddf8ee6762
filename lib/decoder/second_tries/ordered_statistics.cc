// SPDX-License-Identifier: GPL-3.0-or-later
// Ordered statistics: Fossorier and Lin, 1995. The least reliable bits follow from the others,
// whose decisions are tried with a few flipped. The codeword nearest to the input wins, if noise
// would not have come as near.
#include "decoder/nearest_codeword.h"
#include "decoder/second_tries/noise_test.h"
#include "decoder/second_tries/second_try.h"

#include <deque>

namespace gr::dwbf {
namespace {

//! Min* ranks the bits best after a few iterations, before its cycles make it too sure.
constexpr std::array<std::int64_t, 3> ranking_iterations{ 2, 3, 5 };

class ordered_statistics_try final : public second_try
{
public:
    ordered_statistics_try(const code& c, const settings& s)
        : d_code(c), d_test(c, s), d_search(c, s.osd_order()), d_scratch(c)
    {
        for (const auto iterations : ranking_iterations)
            d_rankers.emplace_back(c,
                                   settings(c, "minstar-layered",
                                            { { "max_iterations", iterations },
                                              { "hard", s.flag("hard") },
                                              { "instruction_set", s.text("instruction_set") } }));
    }

    bool wants(const batch& work, std::size_t frame) override
    {
        return !work.outcomes[frame].converged && !work.outcomes[frame].hopeless;
    }

    void decode(const batch& work, const frame_list& frames) override
    {
        for (const auto frame : frames) {
            const float* soft = work.soft + frame * d_code.n();
            d_test.load(soft);
            if (d_test.frame.scale.blank() || !search(soft))
                continue;
            d_scratch.adopt(work, frame);
            work.outcomes[frame].osd = true;
        }
    }

private:
    //! Leaves the codeword in d_scratch, if one is accepted.
    bool search(const float* soft)
    {
        const auto& frame = d_test.frame;
        d_search.start(frame);
        for (auto& ranker : d_rankers) {
            d_scratch.decode(ranker, soft, true);
            d_search.try_around(d_scratch.soft);
        }
        const auto* word = d_search.best().data();
        if (!d_test.is_sure_of(word, d_test.may_be_gaussian()))
            return false;

        for (std::size_t i = 0; i < d_code.k(); ++i)
            d_scratch.bits[i] = word[d_code.info_positions()[i]];
        for (std::size_t bit = 0; bit < d_code.sent_columns(); ++bit) {
            d_scratch.codewords[bit] = word[bit];
            const float support = word[bit] == frame.hard[bit] ? frame.magnitude[bit] : 0;
            d_scratch.soft[bit] = soft_decision(word[bit] != 0, support, frame.scale.unit);
        }
        return true;
    }

    const code& d_code;
    noise_test d_test;
    std::deque<stage> d_rankers;
    nearest_codeword d_search;
    scratch_frame d_scratch;
};

} // namespace

std::unique_ptr<second_try> by_ordered_statistics(const main_stages& s)
{
    const auto& named = s.named.get_settings();
    return named.osd_order() > 0 ? std::make_unique<ordered_statistics_try>(s.the_code, named)
                                 : nullptr;
}

} // namespace gr::dwbf
