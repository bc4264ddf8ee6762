// SPDX-License-Identifier: GPL-3.0-or-later
// Highway compiles this file once for each instruction set.
#include "framing/crc.h"

#include "vector/highway_config.h"
#include "vector/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framing/crc.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

// Elsewhere Highway may have to emulate the multiplication, and tables are faster.
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSE4
std::size_t fold_kernel(const folding& how,
                        const std::uint8_t* bytes,
                        std::size_t count,
                        std::uint64_t before,
                        std::uint8_t* folded)
{
    namespace hn = hwy::HWY_NAMESPACE;
    const hn::Full128<std::uint8_t> d;
    const hn::Full128<std::uint64_t> words;
    const auto backwards = hn::Sub(hn::Set(d, 15), hn::Iota(d, 0));
    const auto powers = hn::LoadU(words, how.powers.data());
    auto carried = hn::InterleaveLower(words, hn::Zero(words), hn::Set(words, before));
    auto sum = carried;
    const auto taken = count / 16 * 16;
    for (std::size_t i = 0; i < taken; i += 16) {
        sum = hn::Xor(carried,
                      hn::BitCast(words, hn::TableLookupBytes(hn::LoadU(d, bytes + i), backwards)));
        carried = hn::Xor(hn::CLMulLower(sum, powers), hn::CLMulUpper(sum, powers));
    }
    hn::StoreU(hn::TableLookupBytes(hn::BitCast(d, sum), backwards), d, folded);
    return taken;
}
#else
std::size_t fold_kernel(const folding& /*how*/,
                        const std::uint8_t* /*bytes*/,
                        std::size_t /*count*/,
                        std::uint64_t /*before*/,
                        std::uint8_t* /*folded*/)
{
    return 0;
}
#endif

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dwbf {

HWY_EXPORT(fold_kernel);

std::size_t folding::operator()(const std::uint8_t* bytes,
                                std::size_t count,
                                std::uint64_t before,
                                std::uint8_t* folded) const
{
    static const auto best = find_target("auto").index;
    return HWY_DISPATCH_TABLE(fold_kernel)[best](*this, bytes, count, before, folded);
}

} // namespace gr::dwbf
#endif
