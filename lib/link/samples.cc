// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on complex samples, which the receiver's parts share.
#include "link/samples.h"

namespace gr::dwbf {

// Horner's rule, with the frequencies side by side.
samples spectrum_of(const samples& values, double first, double step, std::size_t count)
{
    std::vector<float> parts(4 * count);
    float* __restrict real = parts.data();
    float* __restrict imaginary = real + count;
    float* __restrict cosine = imaginary + count;
    float* __restrict sine = cosine + count;
    auto turn = std::polar(1.0, -2 * pi * first);
    const auto leap = std::polar(1.0, -2 * pi * step);
    for (std::size_t f = 0; f < count; ++f, turn *= leap) {
        cosine[f] = static_cast<float>(turn.real());
        sine[f] = static_cast<float>(turn.imag());
    }
    for (auto value = values.rbegin(); value != values.rend(); ++value) {
        const auto x = *value;
        for (std::size_t f = 0; f < count; ++f) {
            const auto sum = times({ real[f], imaginary[f] }, { cosine[f], sine[f] }) + x;
            real[f] = sum.real();
            imaginary[f] = sum.imag();
        }
    }
    samples sums(count);
    for (std::size_t f = 0; f < count; ++f)
        sums[f] = { real[f], imaginary[f] };
    return sums;
}

} // namespace gr::dwbf
