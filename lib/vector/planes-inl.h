// SPDX-License-Identifier: GPL-3.0-or-later
// Arrays over all bits or all checks, in any layout of layout.h.
#if defined(DWBF_VECTOR_PLANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_VECTOR_PLANES_INL_H
#undef DWBF_VECTOR_PLANES_INL_H
#else
#define DWBF_VECTOR_PLANES_INL_H
#endif

#include "vector/nodes-inl.h"
#include "vector/shuffle_network-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

inline void gather(const permutation& p, const std::int8_t* in, std::int8_t* out)
{
    if (p.by_byte_permutes())
        p.apply_byte_permutes(in, out);
    else
        network_pass::run(p.network(), in, out);
}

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
          d_gathered(used ? d_gather.size() : 0, padding),
          d_gathers(used && d_gather.size() > 0)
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
            if (d_gathers) {
                gather(d_gather, d_values.data(), d_gathered.data());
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
    bool d_gathers;
};

//! What the checks tell their bits in a layout with an edge_gather: one byte for each edge.
class edge_messages
{
    using T = std::int8_t;

public:
    //! `padding` is what a lane without an edge reads.
    edge_messages(const layout& l, T padding, bool wanted)
        : d_layout(l),
          d_used(wanted && l.edge_gather.size() > 0),
          d_formed(d_used ? (l.checks.slots.size() + 1) * lanes_of<T> : 0, padding),
          d_gathered(d_used ? l.edge_gather.size() : 0, padding)
    {
    }

    bool is_used() const { return d_used; }

    //! form(node) gives a function from a slot of that check to its message. Returns by_slot().
    template <class Form>
    HWY_NOINLINE const T* send(Form form) const
    {
        T* formed = d_formed.data();
        for_each_node(d_layout.checks, [&](const auto& n, auto slots) DWBF_BODY {
            const auto message = form(n);
            slots.each([&](auto, auto slot)
                           DWBF_BODY { store(message(slot), formed + slot.offset); });
        });
        gather(d_layout.edge_gather, formed, d_gathered.data());
        return by_slot();
    }

    //! What was sent last, as the base of the bits' slots.
    const T* by_slot() const { return d_gathered.data(); }

private:
    const layout& d_layout;
    bool d_used;
    buffer<T> d_formed;
    buffer<T> d_gathered;
};

//! Gives `to_weakest` for the edge whose tag is `weakest`, and `to_others` for the rest.
template <class T>
HWY_INLINE auto by_tag(const T* tags, vec<T> weakest, vec<T> to_weakest, vec<T> to_others)
{
    return [=](layout::slot slot) DWBF_BODY {
        return hn::IfThenElse(hn::Eq(weakest, load(tags + slot.tag)), to_weakest, to_others);
    };
}

/*!
 * One flag for each bit or each check. In lanes that is a word for each node, which
 * stays in the nearest cache and leaves the vector units to the weights.
 */
template <class T, bool OneFrame>
class flag_plane
{
public:
    using flags = lane_bits;

    flag_plane(const layout::side& own, const layout::side& /*reader*/, bool used)
        : d_words(used ? own.nodes.size() : 0, 0)
    {
    }

    struct access {
        HWY_INLINE flags operator[](const layout::node& n) const { return words[n.index]; }
        HWY_INLINE void set(const layout::node& n, flags value) const { words[n.index] = value; }
        HWY_INLINE flags at(layout::slot slot) const { return words[slot.offset / lanes_of<T>]; }

        flags* words;
    };

    access by_node() const { return { d_words.data() }; }
    access by_slot() const { return by_node(); }

    static HWY_INLINE flags from_lanes(lane_bits lanes) { return lanes; }
    static HWY_INLINE lane_bits to_lanes(flags f) { return f; }
    static HWY_INLINE flags without(flags a, flags b) { return a & ~b; }
    static HWY_INLINE flags either(flags a, flags b) { return a | b; }
    static HWY_INLINE flags from_mask(mask<T> m) { return bits_of<T>(m); }
    static HWY_INLINE mask<T> to_mask(flags f) { return mask_of<T>(f); }

private:
    buffer<flags> d_words;
};

template <class T>
class flag_plane<T, true>
{
public:
    using flags = vec<T>;

    flag_plane(const layout::side& own, const layout::side& reader, bool used)
        : d_plane(own, reader, 0, used)
    {
    }

    struct slots {
        HWY_INLINE flags at(layout::slot slot) const { return load(values + slot.offset); }
        const T* values;
    };

    auto by_node() const { return d_plane.by_node(); }
    slots by_slot() const { return { d_plane.by_slot() }; }

    static HWY_INLINE flags from_lanes(lane_bits lanes) { return from_mask(mask_of<T>(lanes)); }
    static HWY_INLINE lane_bits to_lanes(flags f) { return bits_of<T>(is_negative(f)); }
    static HWY_INLINE flags without(flags a, flags b) { return hn::AndNot(b, a); }
    static HWY_INLINE flags either(flags a, flags b) { return hn::Or(a, b); }
    //! Two flags in one plane, which saves a gather. to_lanes() sees the first.
    static HWY_INLINE flags both(flags a, flags b) { return hn::Or(a, hn::And(b, splat<T>(1))); }
    static HWY_INLINE flags first_of(flags f) { return hn::BroadcastSignBit(f); }
    static HWY_INLINE flags any_of(flags f) { return from_mask(hn::Ne(f, splat<T>(0))); }
    static HWY_INLINE flags from_mask(mask<T> m) { return hn::VecFromMask(tag_of<T>(), m); }
    static HWY_INLINE mask<T> to_mask(flags f) { return hn::MaskFromVec(f); }

private:
    plane<T, true> d_plane;
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
