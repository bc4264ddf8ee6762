// SPDX-License-Identifier: GPL-3.0-or-later
// The selection rules and loop breaking, as passes over a dwbf_state. The steps are
// those of flipping/rules/. The set B is one word of lane bits for each node.
#if defined(DWBF_FLIPPING_DWBF_SELECTION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_FLIPPING_DWBF_SELECTION_INL_H
#undef DWBF_FLIPPING_DWBF_SELECTION_INL_H
#else
#define DWBF_FLIPPING_DWBF_SELECTION_INL_H
#endif

#include "flipping/kernels/dwbf_state-inl.h"
#include "flipping/loop_detector.h"
#include "flipping/selection_rule.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

//! Of the lanes that `matches(node)` gives, hands each frame's first to `take(i, lanes)`.
template <class State, class Matches, class Take>
HWY_INLINE void take_first(const State& s, lane_bits frames, Matches matches, Take take)
{
    const auto& nodes = s.shape.bits.nodes;
    for (std::size_t i = 0; i < nodes.size() && frames != 0; ++i) {
        const lane_bits found =
            bits_of<typename State::T>(matches(nodes[i])) & nodes[i].valid & frames;
        if (found != 0)
            take(i, State::one_frame ? found & -found : found);
        frames &= ~State::whole_frames(found);
    }
}

template <class State>
class vector_selection
{
    using T = typename State::T;
    using V = vec<T>;

public:
    vector_selection(const State& state, const graph& h, const settings& s, selection_kind kind)
        : d_state(state),
          d_single(kind == selection_kind::single),
          d_delta(kind == selection_kind::threshold ? s.real("threshold") : 0),
          d_chosen(state.shape.bits.nodes.size()),
          d_loops(s.flag("break_loops") ? frames : 0)
    {
        if (!state.m2)
            return;
        const auto& theta = s.list("theta");
        d_theta = { static_cast<T>(theta[0]), static_cast<T>(theta[1]), static_cast<T>(-theta[2]) };
        for (std::size_t note = 2; note < 8; ++note)
            d_vote_of_note[note] = static_cast<std::int8_t>(d_theta[note / 2 - 1]);
        const auto zero = least_of<T> + static_cast<std::int64_t>(theta[2]) * h.max_bit_degree();
        d_no_votes = static_cast<T>(zero);
        d_enough_votes = static_cast<T>(
            std::clamp<std::int64_t>(zero + votes_needed(s), least_of<T>, greatest_of<T>));
    }

    //! For a new frame; in one frame, `lane` is 0.
    void start(std::uint32_t lane, const frame_scale& scale)
    {
        const float delta = d_state.source == weight_source::none ? static_cast<float>(d_delta)
                                                                  : scale.convert(d_delta);
        using A = typename State::arithmetic;
        // In a byte, a threshold beyond every energy is 128.
        const float bound = sizeof(T) == 1 ? std::clamp(-delta, -128.0F, 127.0F) : -delta;
        d_flips_below[lane] =
            d_single ? least_of<T> : static_cast<T>(A::to_rank(bound) + 1 - A::reliability_bias);
        if (!d_loops.empty())
            d_loops[lane].start();
    }

    const lane_bits* select(lane_bits running)
    {
        if (d_state.m2)
            select_m2(running);
        else
            select_m1(running);
        if (!d_loops.empty())
            break_loops(running);
        return d_chosen.data();
    }

private:
    static constexpr std::size_t frames = State::one_frame ? 1 : lanes_of<T>;
    const std::vector<layout::node>& nodes() const { return d_state.shape.bits.nodes; }

    //! Algorithm 3. With a threshold that nothing meets, the single-bit rule.
    HWY_NOINLINE void select_m1(lane_bits running)
    {
        const auto reliability = d_state.reliability.by_node();
        const auto bound = State::one_frame ? splat(d_flips_below[0]) : load(d_flips_below.data());
        auto lowest = splat(greatest_of<T>);
        auto* chosen = d_chosen.data();
        lane_bits any = 0;
        for (const auto n : nodes()) {
            lowest = hn::Min(lowest, reliability[n]);
            any |= * chosen++ = bits_of<T>(hn::Lt(reliability[n], bound)) & n.valid;
        }
        const auto stuck = running & ~State::whole_frames(any);
        if (stuck == 0)
            return;
        lowest = State::over_frames(lowest, std::less<>());
        take_first(
            d_state, stuck, [&](const auto& n) HWY_ATTR { return hn::Eq(reliability[n], lowest); },
            [&](std::size_t i, lane_bits lanes) { d_chosen[i] |= lanes; });
    }

    //! Algorithm 4.
    void select_m2(lane_bits running)
    {
        cast_votes();
        const auto stuck = running & ~State::whole_frames(count_votes());
        if (stuck == 0)
            return;
        const auto intensity = d_state.intensity.by_node();
        auto top = splat(least_of<T>);
        for (const auto n : nodes())
            top = hn::Max(top, intensity[n]);
        top = State::over_frames(top, std::greater<>());
        choose_most_unsatisfied(stuck,
                                [&](const auto& n) HWY_ATTR { return hn::Eq(intensity[n], top); });
    }

    HWY_NOINLINE void cast_votes() const
    {
        const T* reliabilities = d_state.reliability.by_slot();
        const T* counts = d_state.unsatisfied.by_slot();
        const T* tags = d_state.tags.data();
        const auto status = d_state.status.by_node();
        const auto votes = d_state.vote.by_node();
        const auto suspects = d_state.suspect.by_node();
        const bool as_notes = State::one_frame && d_state.notes.is_used();
        const auto strong = splat<T>(as_notes ? 2 : d_theta[0]);
        const auto weak = splat<T>(as_notes ? 4 : d_theta[1]);
        const auto drag = splat<T>(as_notes ? 6 : d_theta[2]);

        d_state.for_each_check([&](const auto& n, auto slots) DWBF_BODY {
            auto lowest = splat(greatest_of<T>);
            auto suspect = splat<T>(0);
            auto suspect_count = suspect;
            auto most = suspect;
            slots.each([&](auto i, auto slot) DWBF_BODY {
                const auto reliability = in_register(load(reliabilities + slot.offset));
                const auto count = in_register(load(counts + slot.offset));
                const auto lower = hn::Lt(reliability, lowest);
                suspect = hn::IfThenElse(lower, State::check_tag(tags, i, slot), suspect);
                suspect_count = hn::IfThenElse(lower, count, suspect_count);
                lowest = hn::Min(lowest, reliability);
                most = hn::Max(most, count);
            });
            const auto leads = hn::Eq(suspect_count, most);
            const auto vote =
                hn::IfThenElse(is_negative(status[n]), hn::IfThenElse(leads, strong, weak),
                               hn::IfThenElseZero(leads, drag));
            votes.set(n, vote);
            suspects.set(n, suspect);
        });
    }

    //! Returns the lanes in which some bit has enough.
    lane_bits count_votes()
    {
        if constexpr (State::one_frame) {
            if (d_state.notes.is_used()) {
                const T* notes = send_votes();
                const auto votes = hn::LoadDup128(tag_of<T>(), d_vote_of_note.data());
                return add_votes([=](V intensity, V /*tag*/, std::size_t offset) DWBF_BODY {
                    return hn::Add(intensity, hn::TableLookupBytes(votes, load(notes + offset)));
                });
            }
        }
        return add_votes([suspects = d_state.suspect.by_slot(), votes = d_state.vote.by_slot()](
                             V intensity, V tag, std::size_t offset) DWBF_BODY {
            return add_if(hn::Eq(load(suspects + offset), tag), intensity, load(votes + offset));
        });
    }

    //! G_A goes along, which saves schedule B a gather in the next iteration.
    const T* send_votes() const
    {
        return d_state.notes.send(
            [tags = d_state.tags.data(), suspects = d_state.suspect.by_node(),
             votes = d_state.vote.by_node(), set_a = d_state.in_set_a.by_node(),
             wider = d_state.schedule == dwbf_schedule::b](const layout::node& n) DWBF_BODY {
                const auto flag = wider ? hn::And(set_a[n], splat<T>(1)) : splat<T>(0);
                return by_tag<T>(tags, suspects[n], hn::Or(votes[n], flag), flag);
            });
    }

    template <class Add>
    HWY_NOINLINE lane_bits add_votes(Add add)
    {
        const T* tags = d_state.tags.data();
        const auto intensities = d_state.intensity.by_node();
        const auto none = splat(d_no_votes);
        const auto enough = splat(d_enough_votes);

        auto* chosen = d_chosen.data();
        lane_bits any = 0;
        d_state.for_each_bit([&](const auto& n, auto slots) DWBF_BODY {
            auto intensity = none;
            slots.each([&](auto, auto slot) DWBF_BODY {
                intensity = add(intensity, load(tags + slot.tag), slot.offset);
            });
            intensities.set(n, intensity);
            any |= * chosen++ = ~bits_of<T>(hn::Lt(intensity, enough)) & n.valid;
        });
        return any;
    }

    //! In these lanes, B becomes those of the eligible bits that have the greatest U.
    template <class Eligible>
    HWY_INLINE void choose_most_unsatisfied(lane_bits lanes, Eligible eligible)
    {
        const auto counts = d_state.unsatisfied.by_node();
        auto most = splat<T>(0);
        for (const auto n : nodes())
            most = hn::Max(most, hn::IfThenElseZero(eligible(n), counts[n]));
        most = State::over_frames(most, std::greater<>());
        auto* chosen = d_chosen.data();
        for (const auto n : nodes()) {
            const auto best = bits_of<T>(hn::And(eligible(n), hn::Eq(counts[n], most)));
            *chosen = (*chosen & ~lanes) | (best & n.valid & lanes);
            ++chosen;
        }
    }

    HWY_NOINLINE void break_loops(lane_bits running)
    {
        const auto running_frames = running & first_lanes(frames);
        fingerprint(running);
        lane_bits looping = 0;
        for (auto left = running_frames; left != 0;) {
            const auto lane = pop_lane(left);
            if (d_loops[lane].would_repeat(d_changes[lane]))
                looping |= State::whole_frames(lane_bits{ 1 } << lane);
        }
        if (looping != 0) {
            choose_most_unsatisfied(looping, [](const auto&)
                                                 HWY_ATTR { return mask_of<T>(~lane_bits{ 0 }); });
            fingerprint(looping);
        }
        for (auto left = running_frames; left != 0;) {
            const auto lane = pop_lane(left);
            d_loops[lane].advance(d_changes[lane]);
        }
    }

    void fingerprint(lane_bits lanes)
    {
        for (auto left = lanes & first_lanes(frames); left != 0;)
            d_changes[pop_lane(left)] = 0;
        const auto* chosen = d_chosen.data();
        for (const auto& n : nodes()) {
            for (auto left = *chosen++ & lanes; left != 0;) {
                const auto lane = pop_lane(left);
                if constexpr (State::one_frame)
                    d_changes[0] ^= loop_detector::mark(n.index + lane);
                else
                    d_changes[lane] ^= loop_detector::mark(n.index);
            }
        }
    }

    const State& d_state;
    const bool d_single;
    const double d_delta;
    std::array<T, lanes_of<T>> d_flips_below{}; //!< just above -Delta, in each frame's own scale
    std::array<T, 3> d_theta{};
    alignas(16) std::array<std::int8_t, 16> d_vote_of_note{};
    T d_no_votes = 0;
    T d_enough_votes = 0;
    std::vector<lane_bits> d_chosen;
    std::vector<loop_detector> d_loops;
    std::array<std::uint64_t, frames> d_changes{};
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
