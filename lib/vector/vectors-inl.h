// SPDX-License-Identifier: GPL-3.0-or-later
// Vectors of signed integers, their masks as bits, and aligned planes of them.
#if defined(DWBF_VECTOR_VECTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_VECTOR_VECTORS_INL_H
#undef DWBF_VECTOR_VECTORS_INL_H
#else
#define DWBF_VECTOR_VECTORS_INL_H
#endif

#include "vector/layout.h"

#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <limits>
#include <new>

//! For a lambda that is a loop's body. Called, it would keep its vectors in memory.
#define DWBF_BODY HWY_ATTR __attribute__((always_inline))

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using tag_of = hn::ScalableTag<T>;
template <class T>
using vec = hn::Vec<tag_of<T>>;
template <class T>
using mask = hn::Mask<tag_of<T>>;
template <class T>
inline constexpr std::uint32_t lanes_of = hn::MaxLanes(tag_of<T>());
template <class T>
inline constexpr T least_of = std::numeric_limits<T>::min();
template <class T>
inline constexpr T greatest_of = std::numeric_limits<T>::max();

template <class T>
HWY_INLINE vec<T> splat(T value)
{
    return hn::Set(tag_of<T>(), value);
}

template <class T>
HWY_INLINE vec<T> load(const T* from)
{
    return hn::LoadU(tag_of<T>(), from);
}

template <class T>
HWY_INLINE void store(vec<T> v, T* to)
{
    hn::StoreU(v, tag_of<T>(), to);
}

template <class T, class V>
HWY_INLINE vec<T> as(V v)
{
    return hn::BitCast(tag_of<T>(), v);
}

template <class T>
HWY_INLINE lane_bits bits_of(mask<T> m)
{
    lane_bits bits = 0;
    hn::StoreMaskBits(tag_of<T>(), m, reinterpret_cast<std::uint8_t*>(&bits));
    return bits;
}

template <class T>
HWY_INLINE mask<T> mask_of(lane_bits bits)
{
    return hn::LoadMaskBits(tag_of<T>(), reinterpret_cast<const std::uint8_t*>(&bits));
}

template <class V>
HWY_INLINE auto is_odd(V v)
{
    return hn::TestBit(v, hn::Set(hn::DFromV<V>(), 1));
}

template <class V>
HWY_INLINE auto is_negative(V v)
{
    return hn::Lt(v, hn::Zero(hn::DFromV<V>()));
}

template <class M, class V>
HWY_INLINE V negate_if(M m, V v)
{
    return hn::IfThenElse(m, hn::Neg(v), v);
}

//! In the form that becomes one instruction, which depends on whether masks have registers.
template <class M, class V>
HWY_INLINE V add_if(M m, V a, V b)
{
    if constexpr (sizeof(M) < sizeof(V))
        return hn::IfThenElse(m, hn::Add(a, b), a);
    else
        return hn::Add(a, hn::IfThenElseZero(m, b));
}

//! Rounds what lies from 0 to 2^23. Adding 2^23 does that without NearestInt's care for overflow.
HWY_INLINE vec<std::int32_t> nearest_steps(vec<float> magnitude)
{
    const auto offset = splat(0x1p23F);
    return hn::Xor(as<std::int32_t>(hn::Add(magnitude, offset)), as<std::int32_t>(offset));
}

//! GCC would load a vector again for each instruction that reads it.
template <class V>
HWY_INLINE V in_register(V v)
{
#if HWY_ARCH_X86 && HWY_COMPILER_GCC_ACTUAL && HWY_TARGET <= HWY_SSE4
    asm("" : "+v"(v.raw));
#endif
    return v;
}

//! Takes the lowest lane out of `bits`.
inline std::uint32_t pop_lane(lane_bits& bits)
{
    const auto lane = static_cast<std::uint32_t>(__builtin_ctzll(bits));
    bits &= bits - 1;
    return lane;
}

//! An aligned array, with room to read and write whole vectors past its end.
template <class T>
class buffer
{
public:
    buffer(std::size_t size, T value) : d_data(hwy::AllocateAligned<T>(size + permutation::granule))
    {
        if (!d_data)
            throw std::bad_alloc();
        std::fill_n(d_data.get(), size + permutation::granule, value);
    }

    T* data() const { return d_data.get(); }

private:
    hwy::AlignedFreeUniquePtr<T[]> d_data; // NOLINT(*-avoid-c-arrays)
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
