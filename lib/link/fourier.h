// SPDX-License-Identifier: GPL-3.0-or-later
// FFTW's forward and inverse transforms.
#pragma once

#include "link/samples.h"

#include <memory>

struct fftwf_plan_s;

namespace gr::dwbf {

//! A Fourier transform without a factor. Its input starts as zeros, and a run leaves it as it is.
class fourier
{
public:
    explicit fourier(std::size_t size, bool is_inverse = false);

    std::size_t size() const { return d_size; }
    sample* input() { return d_values.get(); }
    const sample* run();

private:
    std::size_t d_size;
    std::unique_ptr<sample, void (*)(void*)> d_values; //!< the input, and then the output
    std::unique_ptr<fftwf_plan_s, void (*)(fftwf_plan_s*)> d_plan;
};

} // namespace gr::dwbf
