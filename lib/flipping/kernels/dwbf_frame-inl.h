// SPDX-License-Identifier: GPL-3.0-or-later
// DWBF for one frame a call, with vectors across its bits and checks.
#if defined(DWBF_FLIPPING_DWBF_FRAME_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_FLIPPING_DWBF_FRAME_INL_H
#undef DWBF_FLIPPING_DWBF_FRAME_INL_H
#else
#define DWBF_FLIPPING_DWBF_FRAME_INL_H
#endif

#include "flipping/kernels/dwbf_kernel-inl.h"
#include "vector/quantise-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

class dwbf_frame final : public frame_engine
{
    using T = fixed_dwbf::lane;

public:
    dwbf_frame(const code& c, const settings& s, const layout& l, dwbf_variant v)
        : frame_engine(c),
          d_layout(l),
          d_max_iterations(s.max_iterations()),
          d_quantise(c, s),
          d_kernel(c, s, l, v),
          d_staged(c.h().bits(), fixed_dwbf::erasure),
          d_word(c.h().bits(), 0)
    {
    }

private:
    outcome decode_frame(const float* soft) override
    {
        constexpr auto all = ~lane_bits{ 0 };
        const auto scale = d_quantise(soft, d_staged.data());
        d_unit = scale.unit;
        d_kernel.start(0, scale);
        const auto install = d_kernel.installer(mask_of<T>(all));
        for (const auto n : d_layout.bits.nodes)
            install(n, load(d_staged.data() + n.index));

        outcome result;
        while (!scale.blank()) {
            result.converged = d_kernel.failing(all) == 0;
            if (result.converged || result.iterations == d_max_iterations)
                break;
            d_kernel.iterate(all, d_ahead);
            ++result.iterations;
        }
        return result;
    }

    const std::uint8_t* word(std::uint32_t /*columns*/) override
    {
        // Each node overwrites the padding that the one before it wrote.
        for (const auto n : d_layout.bits.nodes)
            store(hn::And(load(d_kernel.words() + n.place), splat<T>(1)), d_word.data() + n.index);
        return reinterpret_cast<const std::uint8_t*>(d_word.data());
    }

    float write_reliabilities(float* out) override
    {
        for_each_bit_place(d_layout, d_code.sent_columns(), [&](auto bit, auto place) {
            out[bit] = static_cast<float>((d_kernel.words()[place] - least_of<T>) >> 1);
        });
        return d_unit;
    }

    const layout& d_layout;
    const int d_max_iterations;
    quantiser<fixed_dwbf> d_quantise;
    dwbf_kernel<fixed_dwbf, true> d_kernel;
    buffer<T> d_staged;
    buffer<T> d_word;
    float d_unit = 0;
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
