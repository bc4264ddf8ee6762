// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on complex samples, which the receiver's parts share.
#pragma once

#include <algorithm>
#include <array>
#include <complex>
#include <cstdint>
#include <cstring>
#include <vector>

namespace gr::dwbf {

using sample = std::complex<float>;
using samples = std::vector<sample>;

inline constexpr double pi = 3.14159265358979323846;

//! The receiver is fast enough with the baseline's vectors.
using four_floats = float __attribute__((vector_size(16)));

//! From any address.
inline four_floats load_four(const float* from)
{
    four_floats values;
    std::memcpy(&values, from, sizeof values);
    return values;
}

//! std::complex's operator* calls a library routine that handles infinities, which is slow.
inline sample times(sample a, sample b)
{
    return { a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real() };
}

inline float power_of(sample x) { return x.real() * x.real() + x.imag() * x.imag(); }

inline sample turn_by(double cycles) { return sample(std::polar(1.0, 2 * pi * cycles)); }

inline sample mean_of(const sample* values, std::size_t count)
{
    std::complex<double> sum;
    for (std::size_t i = 0; i < count; ++i)
        sum += values[i];
    return sample(sum / static_cast<double>(count));
}

inline double mean_power(const sample* values, std::size_t count, sample less = 0)
{
    double sum = 0;
    for (std::size_t i = 0; i < count; ++i)
        sum += power_of(values[i] - less);
    return sum / static_cast<double>(count);
}

//! Calls body(i, e^(2 pi j (phase + frequency i))) for each i below `count`.
template <class Body>
void with_oscillator(double phase, double frequency, std::size_t count, Body body)
{
    constexpr std::size_t run = 32;
    std::array<sample, run> within;
    const auto step = std::polar(1.0, 2 * pi * frequency);
    std::complex<double> leap = 1;
    for (auto& value : within) {
        value = sample(leap);
        leap *= step;
    }
    auto start = std::polar(1.0, 2 * pi * phase);
    for (std::size_t first = 0; first < count; first += run, start *= leap)
        for (std::size_t i = 0, end = std::min(run, count - first); i < end; ++i)
            body(first + i, times(sample(start), within[i]));
}

//! The sum of values[i] e^(-2 pi j f i) for `count` frequencies f, from `first` in steps.
samples spectrum_of(const samples& values, double first, double step, std::size_t count);

} // namespace gr::dwbf
