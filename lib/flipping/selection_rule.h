// SPDX-License-Identifier: GPL-3.0-or-later
// The interface of a selection rule, which chooses the bits to flip.
#pragma once

#include "flipping/flipping_function.h"
#include "flipping/loop_detector.h"

namespace gr::dwbf {

//! The paper's B.
struct selection {
    index_list bits;
    bool fallback = false; //!< no bit met the threshold
};

//! Adds every bit for which `chosen(bit)` holds, in ascending order.
template <class Predicate>
void select_where(const frame& f, selection& flips, Predicate chosen)
{
    for (std::uint32_t bit = 0; bit < f.h.bits(); ++bit)
        if (chosen(bit))
            flips.bits.push_back(bit);
}

template <class T>
T greatest(const std::vector<T>& values)
{
    T best = values.front();
    for (const auto value : values)
        best = std::max(best, value);
    return best;
}

//! Breaks a loop by dropping the bits of least `strength` until the word is new.
template <class Strength>
void drop_weakest(const loop_detector& loops, selection& flips, Strength strength)
{
    auto& bits = flips.bits;
    while (!bits.empty() && loops.would_repeat(loop_detector::change_of(bits))) {
        const auto least = strength(*std::min_element(
            bits.begin(), bits.end(), [&](auto a, auto b) { return strength(a) < strength(b); }));
        bits.erase(std::remove_if(bits.begin(), bits.end(),
                                  [&](auto bit) { return strength(bit) == least; }),
                   bits.end());
    }
}

//! Chooses the bits to flip: the paper's FBS rule.
class selection_rule
{
public:
    selection_rule() = default;
    virtual ~selection_rule() = default;
    selection_rule(const selection_rule&) = delete;
    selection_rule& operator=(const selection_rule&) = delete;

    //! May revise the channel's values before anything reads them.
    virtual void preprocess(const graph& /*h*/, received_frame& /*f*/) {}
    //! Before a frame's first iteration. `function` outlives the rule's use of it.
    virtual void start(const frame& /*f*/, const flipping_function& /*function*/) {}
    //! `flips` arrives empty.
    virtual void select(const frame& f, const energies& energy, selection& flips) = 0;

    /*!
     * Replaces flips that would lead back to an earlier word. Leaving none ends the
     * decoding. Chang and Su's way is to flip the bits with the most failing checks.
     */
    virtual void break_loop(const frame& f,
                            const energies& /*energy*/,
                            const loop_detector& /*loops*/,
                            selection& flips)
    {
        const int most = greatest(f.unsatisfied);
        flips.bits.clear();
        select_where(f, flips, [&](auto bit) { return f.unsatisfied[bit] == most; });
    }
};

using rule_ptr = std::unique_ptr<selection_rule>;

rule_ptr make_single_rule(const graph& h, const settings& s);
rule_ptr make_m1_rule(const graph& h, const settings& s);
rule_ptr make_sign_rule(const graph& h, const settings& s);
rule_ptr make_m2_rule(const graph& h, const settings& s);
rule_ptr make_signal_rule(const graph& h, const settings& s);
rule_ptr make_delayed_signal_rule(const graph& h, const settings& s);
rule_ptr make_adaptive_rule(const graph& h, const settings& s);
rule_ptr make_falling_count_rule(const graph& h, const settings& s);
rule_ptr make_two_bit_rule(const graph& h, const settings& s);
rule_ptr make_hybrid_rule(const graph& h, const settings& s);
rule_ptr make_decaying_rule(const graph& h, const settings& s);
rule_ptr make_random_rule(const graph& h, const settings& s);

//! Refuses a code that the two-bit rule cannot decode.
void require_weight_three(const graph& h, const settings& s);

//! The least whole number of votes that reaches `threshold`.
inline int votes_needed(const settings& s)
{
    return static_cast<int>(std::ceil(std::clamp(s.real("threshold"), -1e9, 1e9)));
}

} // namespace gr::dwbf
