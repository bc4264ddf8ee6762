// SPDX-License-Identifier: GPL-3.0-or-later
// Threefry-4x32-20 (Salmon, Moraes, Dror and Shaw, 2011) and the Box-Muller transform.
// The key is (seed, point) and the counter (block, use, index). Sixteen blocks make a
// group of 64 values: first word 0 of each, then word 1, and so on.
// Highway compiles this file once for each instruction set.
#include "noise/random_stream.h"

#include "vector/highway_config.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "noise/random_stream.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t blocks = 16;
constexpr std::size_t group = 4 * blocks;
constexpr hn::CappedTag<std::uint32_t, blocks> du;
constexpr hn::CappedTag<std::int32_t, blocks> di;
constexpr hn::CappedTag<float, blocks> df;
using words = hn::Vec<decltype(du)>;
using floats = hn::Vec<decltype(df)>;

template <int Left>
HWY_INLINE void mix(words& a, words& b)
{
    a = hn::Add(a, b);
    b = hn::Xor(hn::RotateRight<32 - Left>(b), a);
}

struct block {
    words x0, x1, x2, x3;

    // An implicit constructor would lack the target's attributes, and not compile for NEON.
    HWY_INLINE block() : x0(hn::Zero(du)), x1(x0), x2(x0), x3(x0) {}

    template <int A, int B, int C, int D>
    HWY_INLINE void two_rounds()
    {
        mix<A>(x0, x1);
        mix<B>(x2, x3);
        mix<C>(x0, x3);
        mix<D>(x2, x1);
    }

    HWY_INLINE void inject(const std::array<std::uint32_t, 5>& key, std::uint32_t turn)
    {
        x0 = hn::Add(x0, hn::Set(du, key[turn % 5]));
        x1 = hn::Add(x1, hn::Set(du, key[(turn + 1) % 5]));
        x2 = hn::Add(x2, hn::Set(du, key[(turn + 2) % 5]));
        x3 = hn::Add(x3, hn::Set(du, key[(turn + 3) % 5] + turn));
    }
};

//! Fills `Groups` groups side by side, since one alone would wait for its own results.
template <std::size_t Groups>
HWY_INLINE void threefry(const random_stream& s, std::uint32_t first_group, std::uint32_t* out)
{
    const auto low = [](std::uint64_t x) { return static_cast<std::uint32_t>(x); };
    std::array<std::uint32_t, 5> key{ low(s.seed), low(s.seed >> 32), low(s.point),
                                      low(s.point >> 32), 0 };
    key[4] = 0x1BD11BDA ^ key[0] ^ key[1] ^ key[2] ^ key[3];

    for (std::size_t lane = 0; lane < blocks; lane += hn::Lanes(du)) {
        block b[Groups]; // NOLINT(*-avoid-c-arrays)
        HWY_UNROLL(4)
        for (std::size_t g = 0; g < Groups; ++g) {
            b[g].x0 = hn::Iota(du, low((first_group + g) * blocks + lane));
            b[g].x1 = hn::Set(du, static_cast<std::uint32_t>(s.use));
            b[g].x2 = hn::Set(du, low(s.index));
            b[g].x3 = hn::Set(du, low(s.index >> 32));
            b[g].inject(key, 0);
        }
        HWY_UNROLL(5)
        for (std::uint32_t turn = 1; turn <= 5; ++turn) {
            HWY_UNROLL(4)
            for (auto& x : b) {
                if (turn % 2 == 1) {
                    x.template two_rounds<10, 26, 11, 21>();
                    x.template two_rounds<13, 27, 23, 5>();
                } else {
                    x.template two_rounds<6, 20, 17, 11>();
                    x.template two_rounds<25, 10, 18, 20>();
                }
                x.inject(key, turn);
            }
        }
        HWY_UNROLL(4)
        for (std::size_t g = 0; g < Groups; ++g) {
            auto* to = out + g * group + lane;
            hn::StoreU(b[g].x0, du, to);
            hn::StoreU(b[g].x1, du, to + blocks);
            hn::StoreU(b[g].x2, du, to + 2 * blocks);
            hn::StoreU(b[g].x3, du, to + 3 * blocks);
        }
    }
}

HWY_INLINE floats to_float(words x) { return hn::ConvertTo(df, hn::BitCast(di, x)); }

//! a * x + b, rounded twice: a fused form would differ between processors.
HWY_INLINE floats affine(floats a, floats x, float b)
{
    return hn::Add(hn::Mul(a, x), hn::Set(df, b));
}

//! sqrt(-2 ln u), for a uniform u of 40 bits: 31 from `high` and 9 from `low`.
HWY_INLINE floats radius(words high, words low)
{
    const auto fraction =
        affine(to_float(hn::And(low, hn::Set(du, 511))), hn::Set(df, 0x1p-9F), 0x1p-10F);
    const auto u =
        hn::Mul(hn::Add(to_float(hn::ShiftRight<1>(high)), fraction), hn::Set(df, 0x1p-31F));
    // u = m 2^e with m within a factor of sqrt(2) of 1; ln m = 2 atanh((m - 1) / (m + 1)).
    const auto bits = hn::BitCast(di, u);
    const auto e = hn::ShiftRight<23>(hn::Sub(bits, hn::Set(di, 0x3F3504F3)));
    const auto m = hn::BitCast(df, hn::Sub(bits, hn::ShiftLeft<23>(e)));
    const auto one = hn::Set(df, 1);
    const auto t = hn::Div(hn::Sub(m, one), hn::Add(m, one));
    const auto t2 = hn::Mul(t, t);
    const auto series =
        affine(affine(affine(hn::Set(df, -4.0F / 7), t2, -0.8F), t2, -4.0F / 3), t2, -4);
    return hn::Sqrt(
        hn::Add(hn::Mul(series, t), hn::Mul(hn::ConvertTo(df, e), hn::Set(df, -1.3862944F))));
}

//! Two Gaussians from the words at `in` and `in + blocks`, to the same places in `out`.
HWY_INLINE void box_muller(const std::uint32_t* in, float* out)
{
    const auto second = hn::LoadU(du, in + blocks);
    // Bits 9 to 29 give an angle within 45 degrees of zero; the top two its quadrant.
    const auto steps = to_float(hn::ShiftRight<11>(hn::ShiftLeft<2>(second)));
    const auto angle = hn::Mul(hn::Sub(steps, hn::Set(df, 1048575.5F)), hn::Set(df, 7.4901406e-7F));
    const auto a2 = hn::Mul(angle, angle);
    const auto sine = hn::Mul(
        affine(affine(affine(hn::Set(df, -1.0F / 5040), a2, 1.0F / 120), a2, -1.0F / 6), a2, 1),
        angle);
    const auto cosine =
        affine(affine(affine(affine(hn::Set(df, 1.0F / 40320), a2, -1.0F / 720), a2, 1.0F / 24), a2,
                      -0.5F),
               a2, 1);

    const auto r = hn::CopySign(radius(hn::LoadU(du, in), second), hn::BitCast(df, second));
    const auto swap = hn::RebindMask(df, hn::TestBit(second, hn::Set(du, 1U << 30)));
    hn::StoreU(hn::Mul(r, hn::IfThenElse(swap, sine, cosine)), df, out);
    hn::StoreU(hn::Mul(r, hn::IfThenElse(swap, cosine, sine)), df, out + blocks);
}

constexpr std::size_t groups_at_once = HWY_TARGET <= HWY_AVX3 ? 4 : 2;
constexpr std::size_t piece = groups_at_once * group;

HWY_INLINE void
fill_piece(const random_stream& s, std::size_t first, std::size_t count, std::uint32_t* out)
{
    if (count <= group)
        threefry<1>(s, static_cast<std::uint32_t>(first / group), out);
    else
        threefry<groups_at_once>(s, static_cast<std::uint32_t>(first / group), out);
}

} // namespace

void fill_words(const random_stream& s, std::uint32_t* out, std::size_t count)
{
    HWY_ALIGN std::array<std::uint32_t, piece> raw; // NOLINT(*-member-init)
    for (std::size_t first = 0; first < count; first += piece) {
        fill_piece(s, first, count - first, raw.data());
        std::copy_n(raw.begin(), std::min(piece, count - first), out + first);
    }
}

void fill_gaussians(const random_stream& s, float* out, std::size_t count)
{
    HWY_ALIGN std::array<std::uint32_t, piece> raw; // NOLINT(*-member-init)
    HWY_ALIGN std::array<float, piece> last;        // NOLINT(*-member-init)
    for (std::size_t first = 0; first < count; first += piece) {
        const auto wanted = std::min(piece, count - first);
        fill_piece(s, first, wanted, raw.data());
        float* to = wanted == piece ? out + first : last.data();
        for (std::size_t pair = 0; pair < wanted; pair += 2 * blocks)
            for (std::size_t lane = 0; lane < blocks; lane += hn::Lanes(du))
                box_muller(raw.data() + pair + lane, to + pair + lane);
        if (wanted < piece)
            std::copy_n(last.begin(), wanted, out + first);
    }
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dwbf {

HWY_EXPORT(fill_words);
HWY_EXPORT(fill_gaussians);

void random_words(const target& t,
                  const random_stream& stream,
                  std::uint32_t* out,
                  std::size_t count)
{
    HWY_DISPATCH_TABLE(fill_words)[t.index](stream, out, count);
}

void random_gaussians(const target& t, const random_stream& stream, float* out, std::size_t count)
{
    HWY_DISPATCH_TABLE(fill_gaussians)[t.index](stream, out, count);
}

} // namespace gr::dwbf
#endif
