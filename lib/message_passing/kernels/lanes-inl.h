// SPDX-License-Identifier: GPL-3.0-or-later
// Message passing with one frame in each lane; the steps are those of scalar_engine.h.
// Beliefs are a plane over the schedule's places, and messages one vector for each edge,
// in the order in which the checks read them. Where 16-bit messages would overflow the
// cache, a check keeps its two sizes, and an edge two masks: which one, and its sign.
#if defined(DWBF_MESSAGE_PASSING_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_MESSAGE_PASSING_LANES_INL_H
#undef DWBF_MESSAGE_PASSING_LANES_INL_H
#else
#define DWBF_MESSAGE_PASSING_LANES_INL_H
#endif

#include "message_passing/early_termination.h"
#include "message_passing/kernels/check_update-inl.h"
#include "message_passing/schedule.h"
#include "vector/kernel_offer.h"
#include "vector/lane_scheduler-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

//! A schedule in a lane layout.
struct lane_schedule {
    lane_schedule(const code& c, const settings& s, std::uint32_t lanes) : plan(make_schedule(c, s))
    {
        for (auto& part : plan.segments)
            checks.push_back(
                lane_checks(std::exchange(part.starts, {}), std::exchange(part.places, {}), lanes));
        const auto h = c.independent_checks();
        independent = lane_checks(h.row_starts(), h.row_bits(), lanes);
    }

    schedule plan;
    std::vector<layout::side> checks; //!< of each segment
    layout::side independent;
};

template <class Rule, class N>
class message_lanes
{
public:
    using arithmetic = N;
    using reader = quantiser<N>;
    using T = typename N::lane;
    static constexpr bool checks_first = false;
    static constexpr bool gives_soft_output = true;

    message_lanes(const code& c, const settings& s, const lane_schedule& l)
        : d_schedule(l),
          d_rule(c.h(), s),
          d_plane_size(std::size_t{ l.plan.places } * lanes),
          d_beliefs(d_plane_size, N::erasure),
          d_channel(flooding() ? d_plane_size : 0, N::erasure),
          d_next(flooding() ? d_plane_size : 0, 0),
          d_compact(can_compact && !flooding() && c.h().edges() > most_plain_edges),
          d_messages((d_compact ? 2 * c.m() : c.h().edges()) * lanes, 0),
          d_masks(d_compact ? 2 * c.h().edges() : 0),
          d_spilled(c.h().max_check_degree() * lanes, 0),
          d_new_watch(c)
    {
    }

    void start(std::uint32_t lane, const frame_scale& /*scale*/)
    {
        d_watches[lane] = d_new_watch;
        d_fresh |= lane_bits{ 1 } << lane;
    }

    HWY_INLINE auto installer(mask<T> fresh) const
    {
        return [fresh, beliefs = d_beliefs.data(),
                channel = flooding() ? d_channel.data() : nullptr](const layout::node& n,
                                                                   vec<T> values) DWBF_BODY {
            store(hn::IfThenElse(fresh, values, load(beliefs + n.place)), beliefs + n.place);
            if (can_flood && channel != nullptr)
                store(hn::IfThenElse(fresh, values, load(channel + n.place)), channel + n.place);
        };
    }

    const T* words() const { return d_beliefs.data(); }
    static HWY_INLINE mask<T> decision(vec<T> belief) { return is_negative(belief); }

    lane_bits failing() const
    {
        return failing_lanes(d_schedule.independent, d_beliefs.data(), degrees());
    }

    pass_report iterate(lookahead& ahead)
    {
        pass state{ std::exchange(d_fresh, 0), d_messages.data(), d_masks.data(), ahead };
        if constexpr (can_flood) {
            if (flooding()) {
                std::copy_n(d_channel.data(), d_plane_size, d_next.data());
                sweep<true, false>(d_schedule.checks[0], state);
                std::swap(d_beliefs, d_next);
                return { state.met_failure };
            }
        }
        for (std::size_t step = 0; step < d_schedule.checks.size(); ++step) {
            const auto i = d_schedule.plan.segment_at(d_turned ? 1 : 0, step);
            const auto& shared = d_schedule.plan.segments[i].shared;
            if (d_schedule.plan.alternates)
                state.messages = d_messages.data() + d_schedule.plan.segments[i].first_edge * lanes;
            hand_out(shared);
            if (d_compact)
                sweep<false, can_compact>(d_schedule.checks[i], state);
            else
                sweep<false, false>(d_schedule.checks[i], state);
            take_back(shared);
        }
        d_turned = d_schedule.plan.alternates && !d_turned;
        pass_report report{ state.met_failure, 0, !d_turned };
        for (std::size_t lane = 0; N::format.quick && lane < lanes; ++lane)
            if (d_watches[lane].suspects_noise(std::exchange(d_leads[lane], 0)))
                report.suspects |= lane_bits{ 1 } << lane;
        return report;
    }

    //! Saturating sums depend on their order, so 8 bits are for layered schedules.
    static constexpr bool can_flood = sizeof(T) > 1;

private:
    static constexpr std::size_t lanes = lanes_of<T>;
    static constexpr bool can_compact = sizeof(T) == 2 && sizeof(mask<T>) < sizeof(vec<T>);
    static constexpr std::size_t most_plain_edges = 10000;
    using degrees = check_degrees<N::whole>;

    //! Where an iteration stands between two segments.
    struct pass {
        lane_bits fresh;
        T* messages;
        std::uint32_t* masks;
        lookahead& ahead;
        lane_bits met_failure = 0;
    };

    bool flooding() const { return d_schedule.plan.flooding; }
    T* belief(std::size_t place) const { return d_beliefs.data() + place * lanes; }

    void hand_out(const std::vector<segment::shared_bit>& shared)
    {
        for (const auto& [bit, copies] : shared)
            for (const auto copy : copies)
                store(load(belief(bit)), belief(copy));
    }

    void take_back(const std::vector<segment::shared_bit>& shared)
    {
        for (const auto& [bit, copies] : shared) {
            auto total = load(belief(copies[0]));
            for (std::size_t i = 1; i < copies.size(); ++i)
                total = N::with(total, N::change(load(belief(bit)), load(belief(copies[i]))));
            store(total, belief(bit));
        }
    }

    HWY_INLINE void add_to_leads(vec<T> leads)
    {
        std::array<T, lanes> values{};
        store(leads, values.data());
        for (std::size_t lane = 0; lane < lanes; ++lane)
            d_leads[lane] += values[lane];
    }

    template <bool Flooding, bool Compact>
    HWY_NOINLINE void sweep(const layout::side& checks, pass& state)
    {
        const Rule rule = d_rule;
        const auto running = mask_of<T>(~state.fresh);
        const T* beliefs = d_beliefs.data();
        T* updated = Flooding ? d_next.data() : d_beliefs.data();
        T* spilled = d_spilled.data();
        T* messages = state.messages;
        auto* masks = state.masks;

        auto ahead = state.ahead;
        auto any = splat<T>(0);
        auto leads = any;
        for_each_lane_node<T>(checks, degrees(), [&](const auto& n, auto slots) DWBF_BODY {
            ahead.two_steps();
            constexpr auto known = decltype(slots)::known_degree;
            // Where the processor lets no load pass a store of unknown address, reading
            // each slot again just before its store would stall it.
            std::array<std::uint32_t, known + 1> offsets{};
            const auto stored = [&](std::size_t i) DWBF_BODY {
                return hn::IfThenElseZero(running, load(messages + i * lanes));
            };
            const auto to_others = Compact ? stored(0) : any;
            const auto to_weakest = Compact ? stored(1) : any;

            const auto read = [&](std::size_t i) DWBF_BODY {
                const auto offset = offsets[known > 0 ? i : 0] = slots.first[i].offset;
                return N::without(load(beliefs + offset),
                                  Compact ? negate_if(mask_of<T>(masks[2 * i + 1]),
                                                      hn::IfThenElse(mask_of<T>(masks[2 * i]),
                                                                     to_weakest, to_others))
                                          : stored(i));
            };
            const auto write = [&](std::size_t i, auto extrinsic, auto weakest,
                                   auto reply) DWBF_BODY {
                T* place = updated + (known > 0 ? offsets[i] : slots.first[i].offset);
                if constexpr (Compact) {
                    masks[2 * i] = bits_of<T>(weakest);
                    masks[2 * i + 1] = bits_of<T>(is_negative(extrinsic));
                } else {
                    store(reply.message, messages + i * lanes);
                }
                store(Flooding ? N::with(load(place), reply.message) : reply.belief, place);
            };
            const auto sent = update_check<N, known>(rule, slots.size(), spilled, read, write);

            any = hn::Or(any, sent.parity);
            if constexpr (N::format.quick) {
                leads = hn::Add(leads, hn::Clamp(sent.to_others, splat<T>(-1), splat<T>(1)));
                if (n.index % 64 == 63) { // A byte must not overflow.
                    add_to_leads(leads);
                    leads = splat<T>(0);
                }
            }
            if constexpr (Compact) {
                store(sent.to_others, messages);
                store(sent.to_weakest, messages + lanes);
                masks += 2 * std::size_t{ slots.size() };
            }
            messages += (Compact ? 2 : slots.size()) * lanes;
        });
        if constexpr (N::format.quick)
            add_to_leads(leads);
        state.ahead = ahead;
        state.messages = messages;
        state.masks = masks;
        state.met_failure |= bits_of<T>(is_negative(any));
    }

    const lane_schedule& d_schedule;
    const Rule d_rule;
    const std::size_t d_plane_size;
    buffer<T> d_beliefs;
    buffer<T> d_channel;
    buffer<T> d_next;
    const bool d_compact;
    buffer<T> d_messages;
    std::vector<std::uint32_t> d_masks;
    buffer<T> d_spilled;
    bool d_turned = false; //!< the next iteration goes backwards
    lane_bits d_fresh = 0; //!< lanes whose stored messages are another frame's
    const lead_watch d_new_watch;
    std::array<lead_watch, lanes> d_watches;
    std::array<int, lanes> d_leads{};
};

template <class Kernel>
lane_offer offer_kernel(const code& c, const settings& s)
{
    // A vector for each edge; this holds them to 256 MB.
    constexpr std::uint32_t most_edges = 1U << 22;
    constexpr auto lanes = lanes_of<typename Kernel::T>;
    if (s.max_iterations() == 0)
        return lane_offer::refuse("max_iterations is 0");
    if (c.h().edges() > most_edges)
        return lane_offer::refuse("the code has too many ones");
    if (s.schedule == check_order::flooding && !Kernel::can_flood)
        return lane_offer::refuse("8-bit lanes are for layered schedules");
    const on_demand<lane_schedule> shared([&c, &s] { return lane_schedule(c, s, lanes); });
    lane_offer offer;
    offer.make = [&c, &s, shared] {
        return std::make_unique<lane_scheduler<Kernel>>(c, s, shared.get());
    };
    offer.cost = lane_cost(c.h(), lanes_of<std::int8_t>);
    offer.frames = lanes;
    return offer;
}

template <template <class> class Rule, class Fixed, class Float>
lane_offer offer_lanes(const code& c, const settings& s)
{
    return s.fixed_point() ? offer_kernel<message_lanes<Rule<Fixed>, Fixed>>(c, s)
                           : offer_kernel<message_lanes<Rule<Float>, Float>>(c, s);
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
