// SPDX-License-Identifier: GPL-3.0-or-later
// One DWBF iteration in vectors: the loop body of flipping/flipping_engine.cc.
#if defined(DWBF_FLIPPING_DWBF_KERNEL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_FLIPPING_DWBF_KERNEL_INL_H
#undef DWBF_FLIPPING_DWBF_KERNEL_INL_H
#else
#define DWBF_FLIPPING_DWBF_KERNEL_INL_H
#endif

#include "engine/signal_level.h"
#include "flipping/kernels/dwbf_schedules-inl.h"
#include "flipping/kernels/dwbf_selection-inl.h"
#include "flipping/kernels/dwbf_weights-inl.h"
#include "flipping/kernels/static_weights-inl.h"
#include "vector/quantise-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

template <class Arithmetic, bool OneFrame>
class dwbf_kernel
{
    using state_type = dwbf_state<Arithmetic, OneFrame>;

public:
    using arithmetic = Arithmetic;
    using T = typename Arithmetic::lane;

    dwbf_kernel(const code& c, const settings& s, const layout& l, dwbf_variant v)
        : d_state(c.h(), s, l, v), d_selection(d_state, c.h(), s, v.selection)
    {
    }

    void start(std::uint32_t lane, const frame_scale& scale)
    {
        d_selection.start(lane, scale);
        d_fresh |= state_type::whole_frames(lane_bits{ 1 } << lane);
    }

    HWY_INLINE auto installer(mask<T> fresh) const { return d_state.installer(fresh); }

    //! The plane that decision() reads.
    const T* words() const { return d_state.key.by_node().values; }
    static HWY_INLINE mask<T> decision(vec<T> key) { return is_odd(key); }

    //! The lanes in which a check fails. Call it before each iterate().
    lane_bits failing(lane_bits running)
    {
        const auto fresh = std::exchange(d_fresh, 0);
        const T* keys = d_keys_by_slot = d_state.key.by_slot();
        if (OneFrame && all_checks_hold(d_state, keys))
            return 0;
        if constexpr (sizeof(T) > 1)
            if (!d_state.is_dynamic())
                return update_static_checks(d_state, keys, fresh != 0);
        lane_bits lanes = 0;
        if (!d_state.tagged) {
            lanes = update_checks<false, false>(d_state, keys);
        } else if (d_state.schedule == dwbf_schedule::full) {
            lanes = update_checks<true, false>(d_state, keys);
        } else {
            schedule_checks(d_state, fresh, running);
            lanes = update_checks<true, true>(d_state, keys);
        }
        return OneFrame ? ~lane_bits{ 0 } : lanes;
    }

    /*!
     * Lanes that are not running keep their decisions.
     * \returns the lanes in which a check then fails, where that is known at little cost
     */
    std::optional<lane_bits> iterate(lane_bits running, lookahead& ahead)
    {
        if (!d_state.tagged) {
            flip_weakest_where_stuck(evaluate_and_flip(d_state, d_keys_by_slot, running, ahead),
                                     running);
            return std::nullopt;
        }
        if constexpr (sizeof(T) > 1) {
            if (!d_state.is_dynamic()) {
                evaluate_static_bits(d_state, ahead);
                flip_static_bits(d_state, d_selection.select(running), running);
                return std::nullopt;
            }
        }
        evaluate_bits(d_state, ahead);
        flip_bits(d_state, d_selection.select(running), running);
        if constexpr (!OneFrame)
            if (d_state.schedule != dwbf_schedule::full)
                return find_set_a(d_state);
        return std::nullopt;
    }

private:
    //! M1's fallback. No bit of such a frame has flipped, so its keys still hold -E.
    HWY_INLINE void flip_weakest_where_stuck(vec<T> lowest, lane_bits running)
    {
        const auto keys = d_state.key.by_node();
        const auto one = splat<T>(1);
        const auto wanted = make_key<T>(lowest, one);
        const auto stuck = running & bits_of<T>(hn::Gt(lowest, splat<T>(0)));
        take_first(
            d_state, stuck,
            [&](const auto& n) HWY_ATTR { return hn::Eq(hn::Or(keys[n], one), wanted); },
            [&](std::size_t i, lane_bits lanes) HWY_ATTR {
                const auto& n = d_state.shape.bits.nodes[i];
                const auto flipped = make_key<T>(splat<T>(0), hn::AndNot(keys[n], one));
                keys.set(n, hn::IfThenElse(mask_of<T>(lanes), flipped, keys[n]));
            });
    }

    lane_bits d_fresh = 0;
    const T* d_keys_by_slot = nullptr;
    state_type d_state;
    vector_selection<state_type> d_selection;
};

//! A quantiser that also divides GDBF's values by their amplitude, as functions/gradient.cc does.
class float_dwbf_reader : public quantiser<float_dwbf>
{
public:
    float_dwbf_reader(const code& c, const settings& s)
        : quantiser(c, s), d_magnitudes(s.has("amplitude") ? c.h().bits() : 0)
    {
        if (s.has("amplitude"))
            d_estimate.emplace(s, gradient_need);
    }

    frame_scale operator()(const float* soft, T* keys)
    {
        const auto scale = quantiser::operator()(soft, keys);
        if (!d_estimate || scale.blank())
            return scale;
        float* const sizes = d_magnitudes.data();
        const auto bits = d_magnitudes.size();
        for (std::size_t bit = 0; bit < bits; ++bit) {
            const auto pattern = static_cast<std::uint32_t>(keys[bit] ^ erasure) >> 1;
            std::memcpy(sizes + bit, &pattern, sizeof pattern);
        }
        const double amplitude = (*d_estimate)(d_magnitudes, scale).amplitude;
        for (std::size_t bit = 0; bit < bits; ++bit) {
            const auto size =
                std::min(static_cast<float>(sizes[bit] / amplitude), float_format.limit);
            std::uint32_t pattern = 0;
            std::memcpy(&pattern, &size, sizeof pattern);
            keys[bit] = static_cast<T>(2 * pattern + (keys[bit] & 1)) ^ erasure;
        }
        return scale;
    }

private:
    std::vector<float> d_magnitudes;
    std::optional<level_estimator> d_estimate;
};

//! The kernel as lane_scheduler takes it.
template <class Arithmetic>
struct dwbf_lanes : dwbf_kernel<Arithmetic, false> {
    using dwbf_kernel<Arithmetic, false>::dwbf_kernel;
    using reader = std::conditional_t<std::is_same_v<Arithmetic, float_dwbf>,
                                      float_dwbf_reader,
                                      quantiser<Arithmetic>>;
    static constexpr bool checks_first = true;
    //! A finished lane keeps its decisions, but not their reliabilities.
    static constexpr bool gives_soft_output = false;
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
