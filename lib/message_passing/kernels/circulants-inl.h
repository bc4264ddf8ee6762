// SPDX-License-Identifier: GPL-3.0-or-later
// Layered message passing within one frame of a quasi-cyclic code; the steps are those of
// scalar_engine.h. circulant_program.h describes the memory. Messages are one vector for
// each diagonal of each vector of checks, in the order in which they are read.
#if defined(DWBF_MESSAGE_PASSING_CIRCULANTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_MESSAGE_PASSING_CIRCULANTS_INL_H
#undef DWBF_MESSAGE_PASSING_CIRCULANTS_INL_H
#else
#define DWBF_MESSAGE_PASSING_CIRCULANTS_INL_H
#endif

#include "message_passing/early_termination.h"
#include "message_passing/kernels/check_update-inl.h"
#include "message_passing/kernels/circulant_program.h"
#include "vector/kernel_offer.h"
#include "vector/quantise-inl.h"
#include "vector/tiles-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

template <class Rule, class N>
class circulant_kernel final : public frame_engine
{
    using T = typename N::lane;
    using layer = circulant_program::layer;
    static constexpr std::size_t lanes = lanes_of<T>;
    static constexpr T certain_zero = greatest_of<T>;

public:
    circulant_kernel(const code& c, const settings& s, const circulant_program& p)
        : frame_engine(c),
          d_program(p),
          d_rule(c.h(), s),
          d_loop(c, s, N::format.quick),
          d_quantise(c, s),
          d_received(c.h().bits(), N::erasure),
          d_beliefs(std::size_t{ p.buffers } * p.stride, 0),
          d_messages(p.edge_vectors * lanes, 0),
          d_no_messages(p.max_degree * p.vectors * lanes, 0),
          d_spilled(p.max_degree * lanes, 0),
          d_in_order(c.h().bits(), 0),
          d_word(c.h().bits(), 0)
    {
    }

private:
    outcome decode_frame(const float* soft) override
    {
        const auto scale = d_quantise(soft, d_received.data());
        d_unit = scale.unit;
        if constexpr (sizeof(T) == 1)
            transpose_tail(d_received.data(), d_program.size, d_program.interleaved_blocks);
        d_pass = &d_program.passes.back();
        d_pass->home.forward<lanes>(d_received.data(), d_beliefs.data());
        fill(d_pass->home_holes);
        for (std::uint32_t block = 0; block < d_program.blocks; ++block)
            repeat_first_vector(d_beliefs.data() + block * d_program.stride, d_program.size);
        if (scale.blank())
            return {};

        return d_loop.run(
            soft, [&]() HWY_ATTR { return all_checks_hold(); },
            [&](int iteration, bool wants_lead) HWY_ATTR {
                d_counts = wants_lead;
                d_fresh = iteration == 0;
                d_pass = &d_program.passes[iteration % d_program.passes.size()];
                iterate();
                return std::exchange(d_lead, 0);
            });
    }

    void iterate()
    {
        T* beliefs = d_beliefs.data();
        const std::size_t size = d_program.size;
        for (const auto& l : d_pass->layers) {
            const bool lacks_one = l.lacking != no_index;
            const T passed_over =
                lacks_one ? std::exchange(beliefs[l.reads[l.lacking]], certain_zero) : 0;
            update_layer(
                l, d_messages.data() + l.first_message * lanes,
                std::integer_sequence<std::uint32_t, 3, 4, 5, 6, 7, 8, 9, 10, 11, 14, 19>());
            if (lacks_one)
                beliefs[l.writes[l.lacking]] = passed_over;
            // All of these first, since a load that spans two fresh stores must wait for them.
            for (const auto& m : l.merges)
                repeat_first_vector(beliefs + m.further, size);
            for (const auto& m : l.merges)
                merge(m, l.merge_reads.data() + m.reads);
            fill(l.holes);
            for (const auto buffer : l.results)
                repeat_first_vector(beliefs + buffer, size);
        }
    }

    template <std::uint32_t... Degrees>
    HWY_INLINE void update_layer(const layer& l,
                                 T* messages,
                                 std::integer_sequence<std::uint32_t, Degrees...> /*unrolled*/)
    {
        if (!((l.degree == Degrees && (update_rows<Degrees>(l, messages), true)) || ...))
            update_rows<0>(l, messages);
    }

    template <std::uint32_t Degree>
    HWY_NOINLINE void update_rows(const layer& l, T* messages)
    {
        const Rule rule = d_rule;
        const std::uint32_t degree = Degree > 0 ? Degree : l.degree;
        const T* beliefs = d_beliefs.data();
        const T* earlier = d_fresh ? d_no_messages.data() : messages;
        T* spilled = d_spilled.data();
        const auto* reads = l.reads.data();
        const auto* writes = l.writes.data();
        // Read once: a store of bytes could change them, for all that the compiler knows.
        std::array<std::uint32_t, Degree + 1> known_writes{};
        std::copy_n(writes, Degree, known_writes.begin());

        const bool counts = N::format.quick && d_counts;
        int lead = d_lead;
        auto ahead = d_ahead;
        const auto last_rows = first_lanes((d_program.size - 1) % lanes + 1);
        T* rows = d_beliefs.data();
        for (const T* end = rows + d_program.vectors * lanes; rows != end; rows += lanes) {
            const auto sent = update_check<N, Degree>(
                rule, degree, spilled,
                [&](std::size_t i) DWBF_BODY {
                    return N::without(load(beliefs + reads[i]), load(earlier + i * lanes));
                },
                [&](std::size_t i, auto extrinsic, auto, auto reply) DWBF_BODY {
                    store(to_take_back<N>(extrinsic, reply), messages + i * lanes);
                    store(reply.belief, rows + (Degree > 0 ? known_writes[i] : writes[i]));
                });
            for (std::uint32_t i = 0; i < degree; i += 8)
                ahead.two_steps();
            if (counts)
                lead += sent.lead(rows + lanes == end ? last_rows : ~lane_bits{ 0 });
            reads += degree;
            earlier += degree * lanes;
            messages += degree * lanes;
        }
        d_lead = lead;
        d_ahead = ahead;
    }

    void merge(const circulant_program::merge m, const std::uint32_t* reads)
    {
        T* beliefs = d_beliefs.data();
#pragma GCC unroll 4
        for (std::size_t i = 0, end = d_program.vectors * lanes; i < end; i += lanes, reads += 2) {
            const auto change = N::change(load(beliefs + reads[0]), load(beliefs + reads[1]));
            store(N::with(load(beliefs + m.from + i), change), beliefs + m.to + i);
        }
    }

    void transpose_tail(std::int8_t* values, std::size_t rows, std::size_t columns)
    {
        transpose_bytes(values + d_program.tail_start, rows, columns, d_word.data());
        std::copy_n(d_word.data(), rows * columns, values + d_program.tail_start);
    }

    void fill(const std::vector<circulant_program::hole>& holes)
    {
        for (const auto hole : holes)
            std::fill_n(d_beliefs.data() + hole.first, hole.count, certain_zero);
    }

    static HWY_INLINE void repeat_first_vector(T* buffer, std::size_t size)
    {
        store(load(buffer), buffer + size);
    }

    //! Starts at the layer that failed last, so only a codeword costs a whole pass.
    bool all_checks_hold()
    {
        const auto count = d_pass->layers.size();
        for (std::size_t tried = 0; tried < count; ++tried) {
            if (!holds(d_pass->layers[d_suspect]))
                return false;
            d_suspect = d_suspect + 1 < count ? d_suspect + 1 : 0;
        }
        return true;
    }

    HWY_INLINE bool holds(const layer& l) const
    {
        const T* beliefs = d_beliefs.data();
        const auto* reads = l.home_reads.data();
        lane_bits failing = 0;
        for (std::size_t row = 0; row < d_program.size; row += lanes, reads += l.degree) {
            auto parity = splat<T>(0);
#pragma GCC unroll 4
            for (std::size_t i = 0; i < l.degree; ++i)
                parity = hn::Xor(parity, load(beliefs + reads[i]));
            auto odd = bits_of<T>(is_negative(parity)) & first_lanes(d_program.size - row);
            if (row == 0 && l.lacking != no_index)
                odd ^= beliefs[reads[l.lacking]] < 0 ? 1 : 0;
            failing |= odd;
        }
        return failing == 0;
    }

    const std::uint8_t* word(std::uint32_t columns) override
    {
        const T* beliefs = d_in_order.data();
        auto* word = d_word.data();
        d_pass->home.backward<lanes>(d_beliefs.data(), d_in_order.data(),
                                     columns > d_program.tail_start ? d_code.h().bits() : columns);
        if constexpr (sizeof(T) == 1)
            if (columns > d_program.tail_start)
                transpose_tail(d_in_order.data(), d_program.interleaved_blocks, d_program.size);
        const hn::Rebind<std::int8_t, tag_of<T>> narrow;
        for (std::size_t bit = 0; bit < columns; bit += lanes) {
            const auto ones = hn::And(hn::BroadcastSignBit(load(beliefs + bit)), splat<T>(1));
            if constexpr (sizeof(T) == 1)
                store(ones, word + bit);
            else
                hn::StoreU(hn::DemoteTo(narrow, ones), narrow, word + bit);
        }
        return reinterpret_cast<const std::uint8_t*>(word);
    }

    float write_reliabilities(float* out) override
    {
        std::transform(d_in_order.data(), d_in_order.data() + d_code.sent_columns(), out,
                       N::in_steps);
        return d_unit;
    }

    const circulant_program& d_program;
    const circulant_program::pass* d_pass = nullptr; //!< the last one that ran
    const Rule d_rule;
    frame_loop d_loop;
    bool d_counts = false; //!< the lead of this iteration
    int d_lead = 0;
    quantiser<N> d_quantise;
    buffer<T> d_received;
    buffer<T> d_beliefs;
    buffer<T> d_messages;
    buffer<T> d_no_messages; //!< zeros for one layer, which spares clearing d_messages
    buffer<T> d_spilled;
    buffer<T> d_in_order; //!< the beliefs by H's columns, as word() left them
    buffer<std::int8_t> d_word;
    bool d_fresh = true; //!< no check of this frame has spoken yet
    float d_unit = 0;
    std::size_t d_suspect = 0;
};

template <template <class> class Rule, class N>
frame_offer offer_circulants(const code& c, const settings& s)
{
    if (const char* obstacle = circulant_program::obstacle(c, layer_order(c, s.schedule)))
        return frame_offer::refuse(obstacle);
    const auto program = std::make_shared<circulant_program>(
        c, s.schedule, lanes_of<typename N::lane>, sizeof(typename N::lane) == 1);
    frame_offer offer;
    offer.make = [&c, &s, program] {
        return std::make_unique<circulant_kernel<Rule<N>, N>>(c, s, *program);
    };
    // A layer must wait for the stores of the one before it, and repeats each block's start.
    constexpr double per_layer = 25;
    for (const auto& l : program->passes[0].layers)
        offer.cost += per_layer + 3.0 * static_cast<double>(l.reads.size() + l.results.size());
    offer.layout = "layers";
    return offer;
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
