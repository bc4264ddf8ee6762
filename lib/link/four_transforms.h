// SPDX-License-Identifier: GPL-3.0-or-later
// Four Fourier transforms side by side in one vector.
#pragma once

#include "link/samples.h"

namespace gr::dwbf {

inline std::size_t power_of_two_from(double least)
{
    return std::size_t{ 1 } << static_cast<int>(std::ceil(std::log2(least) - 1e-9));
}

/*!
 * \brief Four inverse Fourier transforms side by side, of a power of two, without a factor.
 *
 * GNU Radio's FFT would tie this folder to GNU Radio, and FFTW's own planner must not run
 * while GNU Radio's does.
 */
class four_transforms
{
public:
    struct values {
        four_floats real{}, imaginary{};

        four_floats powers() const { return real * real + imaginary * imaginary; }
    };

    explicit four_transforms(std::size_t size) : d_values(size), d_reversed(size), d_turns(size / 2)
    {
        for (std::size_t i = 1; i < size; ++i)
            d_reversed[i] = d_reversed[i / 2] / 2 + i % 2 * (size / 2);
        for (std::size_t i = 0; i < size / 2; ++i)
            d_turns[i] = turn_by(static_cast<double>(i) / static_cast<double>(size));
    }

    std::size_t size() const { return d_values.size(); }
    void clear() { std::fill(d_values.begin(), d_values.end(), values{}); }
    //! The index counts modulo the size.
    values& input(std::size_t i) { return d_values[d_reversed[i & (size() - 1)]]; }
    const values& output(std::size_t i) const { return d_values[i & (size() - 1)]; }

    void run()
    {
        for (std::size_t half = 1; half < size(); half *= 2) {
            const auto stride = size() / 2 / half;
            for (auto* first = d_values.data(); first != d_values.data() + size();
                 first += 2 * half) {
                for (std::size_t i = 0; i < half; ++i) {
                    const auto turn = d_turns[i * stride];
                    const auto a = first[i];
                    const auto b = first[i + half];
                    const auto real = b.real * turn.real() - b.imaginary * turn.imag();
                    const auto imaginary = b.real * turn.imag() + b.imaginary * turn.real();
                    first[i] = { a.real + real, a.imaginary + imaginary };
                    first[i + half] = { a.real - real, a.imaginary - imaginary };
                }
            }
        }
    }

private:
    std::vector<values> d_values;
    std::vector<std::size_t> d_reversed;
    samples d_turns;
};

} // namespace gr::dwbf
