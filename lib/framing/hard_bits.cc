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
        const auto turned = as<std::int8_t>(hn::TableLookupBytes(load(bits + 8 * i), order));
        const auto packed = bits_of<std::int8_t>(hn::Gt(turned, splat<std::int8_t>(0)));
        std::memcpy(bytes + i, &packed, at_once);
    }
#endif
    for (; i < count; ++i) {
        bytes[i] = 0;
        for (std::size_t b = 0; b < 8; ++b)
            bytes[i] |= bits[8 * i + b] << (7 - b);
    }
}

long count_kernel(const float* soft, const std::uint8_t* bits, std::size_t count, float sign)
{
    long corrected = 0;
    // Sums of bytes, since a vector holds four times as many.
    for (std::size_t first = 0; first < count; first += 192) {
        std::uint8_t part = 0;
        for (auto i = first, end = std::min(first + 192, count); i < end; ++i)
            part += (sign * soft[i] > 0 ? 1 : 0) ^ bits[i];
        corrected += part;
    }
    return corrected;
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
    return HWY_DISPATCH_TABLE(count_kernel)[best_target()](soft, bits, count, inverted ? -1 : 1);
}

} // namespace gr::dwbf
#endif
