// SPDX-License-Identifier: GPL-3.0-or-later
// The arithmetics of extrinsic messages. A belief is positive for bit 0, and has a sign
// even where its magnitude is zero, so that no tie favours a bit value.
// vector/numbers-inl.h has the same in vectors.
#pragma once

#include "engine/received_frame.h"

#include <cstdint>

namespace gr::dwbf {

//! A check's message to a bit, and the belief that it leaves.
template <class V>
struct answer {
    V message;
    V belief;
};

//! What is the same for the magnitudes of every arithmetic.
template <class V>
struct scalar_magnitudes {
    using value = V;
    static constexpr bool whole = std::is_integral_v<V>;

    static V constant(V x) { return x; }
    static V min(V a, V b) { return std::min(a, b); }
    static V max(V a, V b) { return std::max(a, b); }
    static V plus(V a, V b) { return a + b; }
    //! Stops at zero.
    static V minus(V a, V b) { return std::max<V>(a - b, 0); }
};

struct float_numbers : scalar_magnitudes<float> {
    using number = float;
    static constexpr number_format format = float_format;
    //! No message is greater, and a check's other bits start from it.
    static constexpr float ceiling = float_format.limit;

    static float from_channel(unsigned one, float magnitude) { return signed_by(one, magnitude); }
    static bool is_one(float belief) { return std::signbit(belief); }
    static float magnitude(float belief) { return std::abs(belief); }
    static float in_steps(float belief) { return std::abs(belief); }

    //! A sum of zero keeps the sign of the belief.
    static float with(float belief, float message)
    {
        const float sum = belief + message;
        return sum == 0 ? std::copysign(0.0F, belief) : sum;
    }
    static float without(float belief, float message) { return with(belief, -message); }

    static answer<float> reply(float extrinsic, float size, bool check_fails)
    {
        const float message = signed_by(check_fails ? 1 : 0, std::copysign(size, extrinsic));
        return { message, with(extrinsic, message) };
    }

    static float to_factor(double x) { return static_cast<float>(x); }
    static float times(float size, float factor) { return factor * size; }
};

//! Log-likelihood ratios in nats.
struct float_ratios : float_numbers {
    static constexpr number_format format = float_ratio_format;

    static float from_nats(double x) { return static_cast<float>(x); }

    //! ln(1 + e^-x) as two straight lines, which is within 0.025 of it.
    static float correction(float x)
    {
        return std::max(std::max(0.68F - 0.36F * x, 0.36F - 0.103F * x), 0.0F);
    }

    //! The magnitude of the ratio of two bits' parity.
    static float box_plus(float a, float b)
    {
        const float least = std::min(a, b);
        return minus(least, correction(std::max(a, b) - least) - correction(a + b));
    }
};

//! 16 bits. Channel values are odd and messages even, so a belief is never zero.
struct word_numbers : scalar_magnitudes<int> {
    using number = std::int16_t;
    static constexpr number_format format = fixed_min_sum_format;
    static constexpr int ceiling = INT16_MAX;

    static int from_channel(unsigned one, float magnitude)
    {
        return static_cast<int>(signed_by(one, 2 * magnitude + 1));
    }
    static bool is_one(int belief) { return belief < 0; }
    static int magnitude(int belief) { return std::abs(belief); }
    static float in_steps(int belief) { return static_cast<float>(std::abs(belief)) / 2; }

    //! A check rule must keep its messages so small that these cannot overflow.
    static int with(int belief, int message) { return belief + message; }
    static int without(int belief, int message) { return belief - message; }

    static answer<int> reply(int extrinsic, int size, bool check_fails)
    {
        const int message = (extrinsic < 0) != check_fails ? -size : size;
        return { message, extrinsic + message };
    }

    //! In units of 2^-15.
    static number to_factor(double x) { return static_cast<number>(std::lrint(x * 32768)); }
    static int times(int size, int factor) { return (size * factor + (1 << 14)) >> 15; }
};

/*!
 * \brief Log-likelihood ratios in 8 bits.
 *
 * Beliefs are in ones' complement: m for bit 0 and ~m for bit 1. Messages are ordinary
 * integers, and sums saturate alike on both sides.
 */
struct byte_ratios : scalar_magnitudes<int> {
    using number = std::int8_t;
    static constexpr number_format format = byte_ratio_format;
    //! Half of the range, so that a saturated belief less a message is still strong.
    static constexpr int ceiling = 63;
    //! ln(1 + e^-x) in steps. The last entry serves all that follow.
    static constexpr std::array<number, 16> corrections{ 4, 4, 3, 3, 2, 2, 2, 2,
                                                         1, 1, 1, 1, 1, 1, 1, 0 };

    static int from_channel(unsigned one, float magnitude)
    {
        return static_cast<int>(magnitude) ^ -static_cast<int>(one);
    }
    static bool is_one(int belief) { return belief < 0; }
    static int magnitude(int belief) { return belief < 0 ? ~belief : belief; }
    static float in_steps(int belief) { return static_cast<float>(magnitude(belief)); }

    static int with(int belief, int message) { return std::clamp(belief + message, -128, 127); }
    static int without(int belief, int message) { return with(belief, -message); }

    //! A belief that saturates has lost count of its messages, so none is taken back from it.
    //! Otherwise one trapped bit can unravel a frame that is right: an error floor near 1e-4.
    static answer<int> reply(int extrinsic, int size, bool check_fails)
    {
        const int belief = with(extrinsic, (extrinsic < 0) != check_fails ? -size : size);
        return { magnitude(belief) == INT8_MAX ? 0 : belief - extrinsic, belief };
    }

    static number from_nats(double x)
    {
        return static_cast<number>(std::lrint(x * format.steps_per_nat));
    }

    //! In units of 2^-6.
    static number to_factor(double x) { return static_cast<number>(std::lrint(x * 64)); }
    static int times(int size, int factor) { return (size * factor + 32) >> 6; }

    static int correction(int x) { return corrections[std::min(x, 15)]; }
    static int box_plus(int a, int b)
    {
        return minus(std::min(a, b) + correction(a + b), correction(std::abs(a - b)));
    }
};

//! Where a run of min* starts: too far above the ceiling to matter, and too far below a missing
//! bit.
template <class Numbers>
inline constexpr auto empty_run = static_cast<typename Numbers::number>(Numbers::ceiling + 32);

//! byte_ratios with the user's step and word widths, which have no kernels.
class sized_ratios : public byte_ratios
{
public:
    using number = int;

    explicit sized_ratios(const settings& s)
        : d_limits(word_limits{ 0, byte_ratios::ceiling, INT8_MAX }.unless_given(s))
    {
        ceiling = d_limits.weight + (s.has("weight_bits") ? offset_of(s) : 0);
    }

    //! With a step, the offset is in the units of the input.
    static int offset_of(const settings& s)
    {
        return static_cast<int>(std::lrint(std::min(s.real("offset") / s.real("step"), 65536.0)));
    }

    int from_channel(unsigned one, float magnitude) const
    {
        return with(byte_ratios::from_channel(one, magnitude), 0);
    }
    int with(int belief, int message) const
    {
        return std::clamp(belief + message, ~d_limits.energy, d_limits.energy);
    }
    int without(int belief, int message) const { return with(belief, -message); }

    answer<int> reply(int extrinsic, int size, bool check_fails) const
    {
        const int belief = with(extrinsic, (extrinsic < 0) != check_fails ? -size : size);
        return { magnitude(belief) == d_limits.energy ? 0 : belief - extrinsic, belief };
    }

    int ceiling = 0; //!< The offset is taken from it, so that a message can fill its word.

private:
    word_limits d_limits;
};

/*!
 * \brief Log-likelihood ratios in 8 bits, in the fewest instructions.
 *
 * As in word_numbers, beliefs are odd and messages even, until they saturate. That leaves half the
 * steps of byte_ratios, and a floor: a trapped bit can unravel beliefs that have saturated.
 */
struct odd_bytes : word_numbers {
    using number = std::int8_t;
    static constexpr number_format format = odd_byte_format;
    static constexpr int ceiling = 63;

    static int with(int belief, int message) { return byte_ratios::with(belief, message); }
    static int without(int belief, int message) { return with(belief, -message); }

    static answer<int> reply(int extrinsic, int size, bool check_fails)
    {
        const int sign = extrinsic == 0 ? 0 : (extrinsic < 0) != check_fails ? -1 : 1;
        const int belief = with(extrinsic, sign * size);
        return { belief - extrinsic, belief };
    }

    //! Odd, so that a magnitude less this is a message. Too large an offset does more harm.
    static number from_nats(double x)
    {
        return static_cast<number>(2 * std::floor(x * format.steps_per_nat + 0.25) + 1);
    }
};

} // namespace gr::dwbf
