// SPDX-License-Identifier: GPL-3.0-or-later
// Each depth has a cumulative sum of log-likelihood ratios, as in Page's test for a change.
#include "framing/alignment.h"

#include "code/fail.h"

#include <cmath>
#include <optional>
#include <random>
#include <utility>

namespace gr::dwbf {
namespace {

//! In nats. Aligned frames reach it once in 10^9.
constexpr float convincing = 21;
//! A stream's start and a failed frame make a slip likely: about once in 1000.
constexpr float head_start = convincing - 7;
constexpr float confirmed = 8;
//! An edge is not searched deeper once it has spoken so much for the alignment.
constexpr float refuted = -8;

constexpr float agrees_with_own = -0.69F;
constexpr float agrees_with_neighbour = 0.5F;
constexpr float differs_from_neighbour = -2.3F;

} // namespace

bool is_cyclic(const code& c)
{
    if (c.n() != c.h().bits() || c.punctured() > 0)
        return false;
    std::minstd_rand random; // NOLINT(*-random-generator-seed): any words will do
    std::vector<std::uint8_t> bits(c.k());
    std::vector<std::uint8_t> word(c.n());
    for (int trial = 0; trial < 16; ++trial) {
        std::generate(bits.begin(), bits.end(), [&] { return random() >> 8 & 1; });
        c.encode(bits.data(), 1, word.data());
        std::rotate(word.begin(), word.begin() + 1, word.end());
        for (std::uint32_t check = 0; check < c.m(); ++check)
            if (c.h().parity(check, word.data()) != 0)
                return false;
    }
    return true;
}

struct alignment_watch::frame_view {
    //! Positive if a value agrees with a bit.
    float agreement(float value, std::uint8_t bit) const
    {
        return (bit != 0 ? sign : -sign) * value;
    }

    //! What it says that this value disagrees. Noise seldom turns a value that stays strong.
    float weight_of_error(float value)
    {
        constexpr std::size_t probes = 16;
        float strong = 0;
        for (std::size_t i = 0; i < probes; ++i)
            strong += std::abs(soft[i * n / probes]) / (2 * probes);
        if (!(std::abs(value) > strong))
            return 0;
        if (!strong_error) {
            // In the middle half, which no slip reaches.
            int errors = 0;
            for (auto i = n / 4; i < n - n / 4; ++i)
                errors += agreement(soft[i], word[i]) < -strong ? 1 : 0;
            strong_error =
                std::log(0.4F * static_cast<float>(n) / static_cast<float>(2 * errors + 1));
        }
        return *strong_error;
    }

    const float* soft = nullptr;
    const std::uint8_t* word = nullptr;
    std::size_t n = 0;
    float sign = 1;
    const std::uint8_t* last_head = nullptr; //!< null if it is not known
    const float* last_end = nullptr;         //!< the same
    std::optional<float> strong_error;
};

alignment_watch::alignment_watch(const code& c) : d_n(c.n()), d_deepest(d_n / 8)
{
    for (auto& e : d_edges) {
        e.over_aligned.resize(d_deepest);
        e.over_damaged.resize(d_deepest);
    }
    suspect();
}

void alignment_watch::suspect()
{
    for (auto& e : d_edges) {
        for (std::size_t d = 0; d < d_deepest; ++d)
            if (e.over_aligned[d] < head_start) {
                e.over_aligned[d] = head_start;
                e.over_damaged[d] = 0;
            }
        e.active = d_deepest;
    }
}

std::size_t alignment_watch::check(const batch& done, bool inverted, bool continues)
{
    const std::uint8_t* head = continues && !d_last_head.empty() ? d_last_head.data() : nullptr;
    const float* end = continues && !d_last_tail.empty() ? d_last_tail.data() + d_deepest : nullptr;
    std::size_t failed = 0;
    for (std::size_t i = 0; i < done.frames; ++i) {
        frame_view frame{ done.soft + i * d_n,
                          done.codewords + i * d_n,
                          d_n,
                          inverted ? -1.0F : 1.0F,
                          head,
                          end,
                          {} };
        auto& converged = done.outcomes[i].converged;
        head = converged ? frame.word : nullptr;
        end = frame.soft + d_n;
        if (!converged) {
            suspect();
            continue;
        }
        d_offset = 0;
        weigh(frame, false);
        weigh(frame, true);
        converged = d_offset == 0;
        failed += converged ? 0 : 1;
    }
    if (done.frames > 0) {
        d_last_head.assign(head, head != nullptr ? head + d_deepest : head);
        d_last_tail.assign(end - d_deepest, end);
    }
    return failed;
}

void alignment_watch::weigh(frame_view& frame, bool at_end)
{
    auto& e = d_edges[at_end ? 1 : 0];
    const auto active = std::exchange(e.active, 0);
    float own = 0;
    float link = 0;
    float best = -INFINITY;
    bool is_damaged = false; // A shallower depth has shown it, and is part of all deeper ones.
    for (std::size_t d = 0; d < d_deepest && (d < active || own + link > refuted); ++d) {
        const auto i = at_end ? d_n - 1 - d : d;
        const float agreement = frame.agreement(frame.soft[i], frame.word[i]);
        own += agreement > 0 ? agrees_with_own : frame.weight_of_error(frame.soft[i]);
        float across = 0;
        if (at_end && frame.last_end != nullptr)
            across = frame.agreement(*(frame.last_end - 1 - d), frame.word[i]);
        if (!at_end && frame.last_head != nullptr)
            across = frame.agreement(frame.soft[i], frame.last_head[i]);
        link += across > 0 ? agrees_with_neighbour : across < 0 ? differs_from_neighbour : 0;

        // The cap lets frames pass again soon after the stream has been aligned.
        const float sum = e.over_aligned[d] + own + link;
        e.over_aligned[d] = std::clamp(sum, 0.0F, 2 * convincing);
        e.over_damaged[d] = sum > 0 ? std::max(e.over_damaged[d] + link, -2 * convincing) : 0;
        is_damaged = is_damaged || e.over_damaged[d] < refuted;
        e.active = sum > 0 ? d + 1 : e.active;
        if (sum >= convincing && !is_damaged && e.over_damaged[d] >= 0 &&
            e.over_damaged[d] + own > best) {
            best = e.over_damaged[d] + own;
            d_offset = (at_end ? -1 : 1) * static_cast<long>(d + 1);
            d_confirmation = e.over_damaged[d];
        }
    }
}

bool alignment_watch::is_certain() const { return d_offset != 0 && d_confirmation >= confirmed; }

std::string alignment_watch::explanation() const
{
    const auto values = std::abs(d_offset);
    return join("the codewords start ", is_certain() ? "" : "about ", values,
                values == 1 ? " value " : " values ", d_offset > 0 ? "after" : "before",
                " the frames do, and on this cyclic code such frames decode to other codewords");
}

} // namespace gr::dwbf
