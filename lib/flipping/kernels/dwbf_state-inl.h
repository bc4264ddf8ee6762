// SPDX-License-Identifier: GPL-3.0-or-later
// What the DWBF kernels keep: one plane for each quantity, in any layout of layout.h.
#if defined(DWBF_FLIPPING_DWBF_STATE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_FLIPPING_DWBF_STATE_INL_H
#undef DWBF_FLIPPING_DWBF_STATE_INL_H
#else
#define DWBF_FLIPPING_DWBF_STATE_INL_H
#endif

#include "flipping/kernels/dwbf_arithmetic-inl.h"
#include "vector/planes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

/*!
 * M1-DWBF-F at Delta = 0 needs no record of which bit is a check's weakest: its weights
 * are always fresh, so a bit knows by its own magnitude.
 */
inline bool needs_tags(const settings& s, dwbf_variant v)
{
    return v.weights != weight_source::dynamic || v.selection != selection_kind::threshold ||
           v.schedule != dwbf_schedule::full || s.real("threshold") != 0 || s.flag("break_loops");
}

template <class Arithmetic, bool OneFrame>
struct dwbf_state {
    using arithmetic = Arithmetic;
    using T = typename Arithmetic::lane;
    using V = vec<T>;
    static constexpr bool one_frame = OneFrame;
    static constexpr std::uint32_t alphas_per_node =
        OneFrame ? lanes_of<T> : Arithmetic::alpha_copies;

    static constexpr bool unrolled = !OneFrame && (sizeof(T) == 1 || lanes_of<T> >= 8);
    using flag_type = flag_plane<T, OneFrame>;

    dwbf_state(const graph& h, const settings& s, const layout& l, dwbf_variant v)
        : shape(l),
          tagged(needs_tags(s, v)),
          schedule(v.schedule),
          source(v.weights),
          m2(v.selection == selection_kind::intensity),
          weight_limit(Arithmetic::to_rank(is_dynamic()
                                               ? Arithmetic::weight_and_energy_limits(h, s)[0]
                                               : heaviest_static_weight)),
          energy_limit(Arithmetic::to_rank(Arithmetic::weight_and_energy_limits(h, s)[1])),
          channel_factor(s.has("alpha") ? s.real("alpha") : 0),
          tags(l.tags.size(), 0),
          alphas(l.bits.nodes.size() * alphas_per_node, 0),
          channel(l.bits, l.checks, 0, true),
          key(l.bits, l.checks, greatest_of<T> - 1, true),
          reliability(l.bits, l.checks, greatest_of<T>, tagged),
          unsatisfied(l.bits, l.checks, 0, tagged),
          intensity(l.bits, l.checks, least_of<T>, m2),
          touched(l.bits, l.checks, schedule != dwbf_schedule::full),
          reached(l.bits, l.checks, schedule == dwbf_schedule::b),
          decided(l.bits, l.checks, !OneFrame && schedule != dwbf_schedule::full),
          least(l.checks, l.bits, Arithmetic::no_message, true),
          second(l.checks, l.bits, Arithmetic::no_message, true),
          status(l.checks, l.bits, 0, tagged),
          in_set_a(l.checks, l.bits, schedule != dwbf_schedule::full),
          next_set_a(l.checks, l.bits, !OneFrame && schedule != dwbf_schedule::full),
          visited(l.checks, l.bits, schedule != dwbf_schedule::full),
          vote(l.checks, l.bits, 0, m2),
          suspect(l.checks, l.bits, 0, m2),
          messages(l, least_of<std::int8_t>, OneFrame),
          notes(l, 0, OneFrame && (m2 || schedule == dwbf_schedule::b))
    {
        std::copy(l.tags.begin(), l.tags.end(), tags.data());
        auto* alpha = alphas.data();
        for (const auto& n : l.bits.nodes) {
            // In one frame: the even lanes' bits, then the odd lanes'.
            for (std::uint32_t i = 0; i < alphas_per_node; ++i) {
                const std::uint32_t bit =
                    n.index + (OneFrame ? 2 * i % lanes_of<T> + 2 * i / lanes_of<T> : 0);
                const auto weight = h.checks_of(std::min(bit, h.bits() - 1)).size();
                *alpha++ =
                    Arithmetic::to_alpha(s.has("alpha") || is_dynamic() ? s.alpha_for(weight) : 0);
            }
        }
    }

    //! Gives a function that starts new frames in the lanes `fresh` of a node, from their keys.
    HWY_INLINE auto installer(mask<T> fresh) const
    {
        return [fresh, key = key.by_node(), channel = channel.by_node()](const layout::node& n,
                                                                         V keys) DWBF_BODY {
            key.set(n, hn::IfThenElse(fresh, keys, key[n]));
            channel.set(n, hn::IfThenElse(fresh, negate_if(is_odd(keys), magnitude_of<T>(keys)),
                                          channel[n]));
        };
    }

    //! Calls body(node, slots).
    template <class Body>
    HWY_INLINE void for_each_bit(Body body) const
    {
        walk<T, OneFrame>(shape.bits, bit_degrees<unrolled>(), body);
    }

    template <class Body>
    HWY_INLINE void for_each_check(Body body) const
    {
        walk<T, OneFrame>(shape.checks, check_degrees<unrolled>(), body);
    }

    //! The older functions exist in floating point only.
    bool is_dynamic() const { return sizeof(T) == 1 || source == weight_source::dynamic; }

    bool has_small_weights() const
    {
        return weight_limit <= Arithmetic::to_rank(small_weight_limit);
    }

    //! The tag of a check's slot i.
    static HWY_INLINE V check_tag(const T* tags, std::size_t i, layout::slot slot)
    {
        return load(tags + (OneFrame ? slot.tag : i * lanes_of<T>));
    }

    //! Lanes that belong to a frame which has any of these lanes.
    static lane_bits whole_frames(lane_bits lanes)
    {
        return OneFrame && lanes != 0 ? ~lane_bits{ 0 } : lanes;
    }

    //! In each lane, the best that its frame has in any lane.
    template <class Better>
    static HWY_INLINE V over_frames(V v, Better better)
    {
        if constexpr (OneFrame) {
            std::array<T, lanes_of<T>> values{};
            store(v, values.data());
            return splat(*std::min_element(values.begin(), values.end(), better));
        }
        return v;
    }

    const layout& shape;
    const bool tagged;
    const dwbf_schedule schedule;
    const weight_source source;
    const bool m2;
    const T weight_limit;
    const T energy_limit;
    const double channel_factor; //!< alpha_1, with static weights
    buffer<T> tags;
    buffer<typename Arithmetic::alpha_type> alphas;

    using plane_type = plane<T, OneFrame>;
    // Per bit.
    plane_type channel;     //!< y as a rank; positive for bit 0
    plane_type key;         //!< Omega(-E) and u; without dynamic weights, |y| and u
    plane_type reliability; //!< -E before the flips, less the arithmetic's bias
    plane_type unsatisfied; //!< U
    plane_type intensity;   //!< the paper's F~, less its lowest possible value
    flag_type touched;      //!< flipped or inverted: its checks form G_A
    flag_type reached;      //!< in U_A; in one frame, both() of `touched` and that
    flag_type decided;      //!< u, in lanes
    // Per check.
    plane_type least;     //!< the message to all bits but the weakest
    plane_type second;    //!< the message to the weakest
    plane_type status;    //!< the weakest bit's tag, negated if the check fails
    flag_type in_set_a;   //!< G_A
    flag_type next_set_a; //!< in lanes, from the flips until the next schedule
    flag_type visited;    //!< G
    plane_type vote;      //!< theta_0, theta_1, -theta_2 or 0
    plane_type suspect;   //!< the tag of lambda_m, which gets the vote
    // Per edge, where the layout has them.
    edge_messages messages; //!< `least` or `second`; if tagged, 1 less where the check fails
    edge_messages notes;    //!< 1 from a check in G_A, plus twice the number of M2's vote
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
