// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on complex samples, which the receiver's parts share.
#pragma once

#include <algorithm>
#include <array>
#include <complex>
#include <cstdint>
#include <vector>

namespace gr::dwbf {

using sample = std::complex<float>;
using samples = std::vector<sample>;

inline constexpr double pi = 3.14159265358979323846;

//! std::complex's operator* calls a library routine that handles infinities, which is slow.
inline sample times(sample a, sample b)
{
    return { a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real() };
}

inline float power_of(sample x) { return x.real() * x.real() + x.imag() * x.imag(); }

inline sample turn_by(double cycles)
{
    return std::polar(1.0F, static_cast<float>(2 * pi * (cycles - std::floor(cycles))));
}

inline std::size_t power_of_two_from(double least)
{
    return std::size_t{ 1 } << static_cast<int>(std::ceil(std::log2(least) - 1e-9));
}

//! The sum of values[i] e^(-2 pi j f i) for `count` frequencies f, from `first` in steps.
samples spectrum_of(const samples& values, double first, double step, std::size_t count);

// The loops over many samples. sample_kernels.cc has them for each instruction set.

struct moments {
    sample mean;
    float power = 0;  //!< the mean of |x - less|^2
    float fourth = 0; //!< the mean of its square
};
moments moments_of(const sample* values, std::size_t count, sample less = 0, float gain = 1);

//! out[i] = (in[i] - less) start e^(2 pi j frequency i). The two may be the same.
void mix(
    const sample* in, sample* out, std::size_t count, sample less, sample start, double frequency);

//! out[i] = a[i] b[i]. `out` may be one of them.
void multiply(const sample* a, const sample* b, sample* out, std::size_t count);

//! out[i] = |in[i] - less|^2, or the sum of that over a `cell` of samples.
void powers_of(
    const sample* in, float* out, std::size_t cells, std::size_t cell = 1, sample less = 0);

struct peak_and_sum {
    float peak = 0;
    float sum = 0;
};
//! Of the samples' powers.
peak_and_sum peak_power(const sample* values, std::size_t count);

/*!
 * The part of each unknown symbol's log-likelihood that varies with the carrier's phase: its second
 * harmonic for BPSK, and its fourth for QPSK (Viterbi and Viterbi, 1983).
 */
void harmonics_of(const sample* in, sample* out, std::size_t count, float snr, bool is_qpsk);

//! A filter with a row of taps for each of several delays within a sample.
struct filter_bank {
    static constexpr std::size_t row_multiple = 16;

    std::vector<float> taps; //!< each twice, for the real and the imaginary part
    std::size_t row = 0;     //!< in floats
    int phase_bits = 0;      //!< there are 2^phase_bits rows
};
//! Output i starts at the sample `time + i step`, which must lie within `in`.
void filter_at(const filter_bank& bank,
               const sample* in,
               double time,
               double step,
               sample* out,
               std::size_t count);

} // namespace gr::dwbf
