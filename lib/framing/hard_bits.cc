// SPDX-License-Identifier: GPL-3.0-or-later
// Highway compiles this file once for each instruction set.
#include "framing/hard_bits.h"

#include "vector/highway_config.h"
#include "vector/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framing/hard_bits.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include "vector/vectors-inl.h"

#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

HWY_INLINE lane_bits ones_of(vec<std::uint8_t> bits)
{
    return bits_of<std::int8_t>(hn::Gt(as<std::int8_t>(bits), splat<std::int8_t>(0)));
}

void pack_kernel(const std::uint8_t* bits, std::size_t count, std::uint8_t* bytes)
{
    std::size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    constexpr std::size_t at_once = lanes_of<std::uint8_t> / 8;
    alignas(16) static constexpr std::array<std::uint8_t, 16> backwards{ 7,  6,  5,  4,  3,  2,
                                                                         1,  0,  15, 14, 13, 12,
                                                                         11, 10, 9,  8 };
    const auto order = hn::LoadDup128(tag_of<std::uint8_t>(), backwards.data());
    for (; i + at_once <= count; i += at_once) {
        const auto packed = ones_of(hn::TableLookupBytes(load(bits + 8 * i), order));
        std::memcpy(bytes + i, &packed, at_once);
    }
#endif
    for (; i < count; ++i) {
        bytes[i] = 0;
        for (std::size_t b = 0; b < 8; ++b)
            bytes[i] |= bits[8 * i + b] << (7 - b);
    }
}

template <bool Inverted>
long count_with(const float* soft, const std::uint8_t* bits, std::size_t count)
{
    constexpr auto at_once = lanes_of<std::uint8_t>;
    long corrected = 0;
    std::size_t i = 0;
    for (; i + at_once <= count; i += at_once) {
        auto wrong = ones_of(load(bits + i));
        for (std::size_t lane = 0; lane < at_once; lane += lanes_of<float>) {
            const auto y = load(soft + i + lane);
            wrong ^= bits_of<float>(Inverted ? hn::Lt(y, splat(0.0F)) : hn::Gt(y, splat(0.0F)))
                     << lane;
        }
        corrected += __builtin_popcountll(wrong);
    }
    for (; i < count; ++i)
        corrected += ((Inverted ? -soft[i] : soft[i]) > 0 ? 1 : 0) ^ bits[i];
    return corrected;
}

long count_kernel(const float* soft, const std::uint8_t* bits, std::size_t count, bool inverted)
{
    return inverted ? count_with<true>(soft, bits, count) : count_with<false>(soft, bits, count);
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dwbf {
namespace {

HWY_EXPORT(pack_kernel);
HWY_EXPORT(count_kernel);

std::size_t best_target()
{
    static const auto index = find_target("auto").index;
    return index;
}

} // namespace

void pack_highest_first(const std::uint8_t* bits, std::size_t count, std::uint8_t* bytes)
{
    HWY_DISPATCH_TABLE(pack_kernel)[best_target()](bits, count, bytes);
}

long count_corrected(const float* soft, const std::uint8_t* bits, std::size_t count, bool inverted)
{
    return HWY_DISPATCH_TABLE(count_kernel)[best_target()](soft, bits, count, inverted);
}

} // namespace gr::dwbf
#endif
