// SPDX-License-Identifier: GPL-3.0-or-later
// Layered message passing within one frame of any code; the steps are those of scalar_engine.h.
// gather_program.h describes the memory. Each edge's message lies at the offset of its place.
#if defined(DWBF_MESSAGE_PASSING_GATHERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_MESSAGE_PASSING_GATHERS_INL_H
#undef DWBF_MESSAGE_PASSING_GATHERS_INL_H
#else
#define DWBF_MESSAGE_PASSING_GATHERS_INL_H
#endif

#include "message_passing/early_termination.h"
#include "message_passing/kernels/check_update-inl.h"
#include "message_passing/kernels/gather_program.h"
#include "vector/kernel_offer.h"
#include "vector/quantise-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

template <class Rule, class N>
class gather_kernel final : public frame_engine
{
    using T = typename N::lane;
    static constexpr std::size_t lanes = lanes_of<T>;

public:
    gather_kernel(const code& c, const settings& s, const gather_program& p)
        : frame_engine(c),
          d_program(p),
          d_rule(c.h(), s),
          d_loop(c, s, N::format.quick),
          d_quantise(c, s),
          d_received(c.h().bits(), N::erasure),
          d_beliefs(p.places, greatest_of<T>),
          d_messages(p.edge_places, 0),
          d_spilled(c.h().max_check_degree() * lanes, 0),
          d_word(c.h().bits())
    {
    }

private:
    outcome decode_frame(const float* soft) override
    {
        const auto scale = d_quantise(soft, d_received.data());
        d_unit = scale.unit;
        const T* received = d_received.data();
        T* beliefs = d_beliefs.data();
#pragma GCC unroll 4
        for (const auto place : d_program.home)
            beliefs[place] = *received++;
        if (scale.blank())
            return {};
        std::fill_n(d_messages.data(), d_program.edge_places, 0);
        return d_loop.run(
            soft, [&]() HWY_ATTR { return all_checks_hold(); },
            [&](int /*iteration*/, bool /*wants_lead*/) HWY_ATTR { return iterate(); });
    }

    //! In plain registers, since many processors are slower with their own gather instruction.
    static HWY_INLINE void gather(const T* beliefs, const std::uint32_t* sources, T* out)
    {
        constexpr std::size_t in_a_word = sizeof(std::uint64_t) / sizeof(T);
        for (std::size_t first = 0; first < gather_program::lanes_at_once; first += in_a_word) {
            std::uint64_t word = 0;
            repeat<in_a_word>(0, in_a_word, [&](std::size_t i) DWBF_BODY {
                const std::make_unsigned_t<T> belief = beliefs[sources[first + i]];
                word |= std::uint64_t{ belief } << (8 * sizeof(T) * i);
            });
            std::memcpy(out + first, &word, sizeof word);
        }
    }

    HWY_NOINLINE int iterate()
    {
        constexpr auto step = gather_program::lanes_at_once;
        const Rule rule = d_rule;
        const auto* sources = d_program.sources.data();
        const T* beliefs = d_beliefs.data();
        T* own = d_beliefs.data();
        T* messages = d_messages.data();
        T* spilled = d_spilled.data();
        int lead = 0;
        for (const auto g : d_program.groups) {
            for (std::size_t slot = 0; slot < g.degree; ++slot)
                for (std::size_t lane = 0; lane < g.checks; lane += step, sources += step)
                    gather(beliefs, sources, own + slot * lanes + lane);
            const auto sent = update_check<N, 0>(
                rule, g.degree, spilled,
                [&](std::size_t i) DWBF_BODY {
                    return N::without(load(own + i * lanes), load(messages + i * lanes));
                },
                [&](std::size_t i, auto extrinsic, auto, auto reply) DWBF_BODY {
                    store(to_take_back<N>(extrinsic, reply), messages + i * lanes);
                    store(reply.belief, own + i * lanes);
                });
            if constexpr (N::format.quick)
                lead += sent.lead(first_lanes(g.checks));
            own += g.degree * lanes;
            messages += g.degree * lanes;
        }
        return lead;
    }

    //! Starts at the check that failed last, so only a codeword costs a whole pass.
    bool all_checks_hold()
    {
        const T* beliefs = d_beliefs.data();
        const auto* reads = d_program.home_reads.data();
        const auto* starts = d_code.h().row_starts().data();
        const auto count = d_code.m();
        for (std::uint32_t tried = 0, check = d_suspect; tried < count; ++tried) {
            int parity = 0;
            repeat_in_groups<0, 3>(starts[check], starts[check + 1],
                                   [&](auto edge) DWBF_BODY { parity ^= beliefs[reads[edge]]; });
            if (parity < 0) {
                d_suspect = check;
                return false;
            }
            check = check + 1 < count ? check + 1 : 0;
        }
        return true;
    }

    const std::uint8_t* word(std::uint32_t columns) override
    {
        std::transform(d_program.home.begin(), d_program.home.begin() + columns, d_word.begin(),
                       [beliefs = d_beliefs.data()](auto place) { return beliefs[place] < 0; });
        return d_word.data();
    }

    float write_reliabilities(float* out) override
    {
        for (std::uint32_t bit = 0; bit < d_code.sent_columns(); ++bit)
            out[bit] = N::in_steps(d_beliefs.data()[d_program.home[bit]]);
        return d_unit;
    }

    const gather_program& d_program;
    const Rule d_rule;
    frame_loop d_loop;
    quantiser<N> d_quantise;
    buffer<T> d_received;
    buffer<T> d_beliefs;
    buffer<T> d_messages;
    buffer<T> d_spilled;
    std::vector<std::uint8_t> d_word;
    float d_unit = 0;
    std::uint32_t d_suspect = 0;
};

template <template <class> class Rule, class N>
frame_offer offer_gathers(const code& c, const settings& s)
{
    auto planned = gather_program::plan(c.h(), make_schedule(c, s), lanes_of<typename N::lane>);
    if (!planned)
        return frame_offer::refuse("too few checks of this code can speak at once");
    const auto program = std::make_shared<gather_program>(std::move(*planned));
    frame_offer offer;
    offer.make = [&c, &s, program] {
        return std::make_unique<gather_kernel<Rule<N>, N>>(c, s, *program);
    };
    offer.cost = gather_cost * static_cast<double>(program->sources.size()) +
                 3.0 * program->edge_places / lanes_of<typename N::lane>;
    offer.layout = "gathers";
    return offer;
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
