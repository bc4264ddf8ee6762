// SPDX-License-Identifier: GPL-3.0-or-later
// What the DWBF kernels keep: one plane for each quantity, in any layout of layout.h.
#if defined(DWBF_SIMD_DWBF_STATE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_SIMD_DWBF_STATE_INL_H
#undef DWBF_SIMD_DWBF_STATE_INL_H
#else
#define DWBF_SIMD_DWBF_STATE_INL_H
#endif

#include "simd/dwbf_arithmetic-inl.h"
#include "simd/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

//! One value for each bit or each check.
template <class T, bool OneFrame>
class plane
{
public:
    //! `padding` is what a lane without an edge reads. An unused plane takes no room.
    plane(const layout::side& own, const layout::side& reader, T padding, bool used)
        : d_gather(reader.gather),
          d_padding(padding),
          d_values(used ? own.plane_size : 0, padding),
          d_gathered(used ? d_gather.size() : 0, padding)
    {
    }

    //! A copy of this lives in registers; stores of bytes would make a member be reloaded.
    struct access {
        HWY_INLINE vec<T> operator[](const layout::node& n) const { return load(values + n.place); }

        HWY_INLINE void set(const layout::node& n, vec<T> v) const
        {
            if constexpr (OneFrame)
                v = hn::IfThenElse(mask_of<T>(n.valid), v, splat(padding));
            store(v, values + n.place);
        }

        T* values;
        T padding;
    };

    access by_node() const { return { d_values.data(), d_padding }; }

    //! The base that the other side's slots are offsets from.
    const T* by_slot() const
    {
        if constexpr (OneFrame) {
            if (d_gather.size() > 0) {
                d_gather.apply(d_values.data(), d_gathered.data());
                return d_gathered.data();
            }
        }
        return d_values.data();
    }

private:
    const permutation& d_gather;
    T d_padding;
    buffer<T> d_values;
    buffer<T> d_gathered;
};

//! The slots of one node.
struct slot_range {
    HWY_INLINE slot_range(const layout::slot* slots, const layout::node& n)
        : first(slots + n.first_slot), last(first + n.slots)
    {
    }
    const layout::slot* begin() const { return first; }
    const layout::slot* end() const { return last; }

    const layout::slot* first;
    const layout::slot* last;
};

template <class Arithmetic, bool OneFrame>
struct dwbf_state {
    using arithmetic = Arithmetic;
    using T = typename Arithmetic::lane;
    using V = vec<T>;
    static constexpr bool one_frame = OneFrame;
    static constexpr std::uint32_t alphas_per_node = OneFrame ? lanes_of<T> : Arithmetic::alpha_copies;

    //! Values of `news` and `in_set_a`.
    static constexpr T touched = 1; //!< flipped or inverted: its checks form G_A
    static constexpr T reached = 2; //!< in U_A: its checks are visited, no more

    dwbf_state(const graph& h, const settings& s, const layout& l)
        : shape(l),
          tagged(needs_tags(s)),
          schedule(s.function.back()),
          m2(s.rule == "M2"),
          tags(l.tags.size(), 0),
          alphas(l.bits.nodes.size() * alphas_per_node, 0),
          channel(l.bits, l.checks, 0, true),
          key(l.bits, l.checks, greatest_of<T> - 1, true),
          reliability(l.bits, l.checks, greatest_of<T>, tagged),
          unsatisfied(l.bits, l.checks, 0, tagged),
          intensity(l.bits, l.checks, least_of<T>, m2),
          news(l.bits, l.checks, 0, schedule != 'F'),
          least(l.checks, l.bits, Arithmetic::no_message, true),
          second(l.checks, l.bits, Arithmetic::no_message, true),
          status(l.checks, l.bits, 0, tagged),
          in_set_a(l.checks, l.bits, 0, schedule == 'B'),
          vote(l.checks, l.bits, 0, m2),
          suspect(l.checks, l.bits, 0, m2)
    {
        std::copy(l.tags.begin(), l.tags.end(), tags.data());
        auto* alpha = alphas.data();
        for (const auto& n : l.bits.nodes) {
            // In one frame: the even lanes' bits, then the odd lanes'.
            for (std::uint32_t i = 0; i < alphas_per_node; ++i) {
                const auto bit = n.index + (OneFrame ? 2 * i % lanes_of<T> + 2 * i / lanes_of<T> : 0);
                const auto weight = h.checks_of(std::min(bit, h.bits() - 1)).size();
                *alpha++ = Arithmetic::to_alpha(s.alpha_for(weight));
            }
        }
    }

    //! Starts new frames in the lanes `fresh` of a node, from their quantised values.
    HWY_INLINE void install(const layout::node& n, V keys, mask<T> fresh) const
    {
        const auto put = [&](const auto& p, V value) HWY_ATTR {
            p.set(n, hn::IfThenElse(fresh, value, p[n]));
        };
        put(key.by_node(), keys);
        put(channel.by_node(), negate_if(is_odd(keys), magnitude_of<T>(keys)));
        if (schedule != 'F')
            put(news.by_node(), splat(reached));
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
    const char schedule;
    const bool m2;
    buffer<T> tags;
    buffer<typename Arithmetic::alpha_type> alphas;

    using plane_type = plane<T, OneFrame>;
    // Per bit.
    plane_type channel;     //!< y as a rank; positive for bit 0
    plane_type key;         //!< Omega(-E) and u
    plane_type reliability; //!< -E before the flips
    plane_type unsatisfied; //!< U
    plane_type intensity;   //!< the paper's F~, less its lowest possible value
    plane_type news;
    // Per check.
    plane_type least;    //!< the message to all bits but the weakest
    plane_type second;   //!< the message to the weakest
    plane_type status;   //!< the weakest bit's tag, negated if the check fails
    plane_type in_set_a; //!< `reached` if it is in G_A
    plane_type vote;     //!< theta_0, theta_1, -theta_2 or 0
    plane_type suspect;  //!< the tag of lambda_m, which gets the vote
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
