// SPDX-License-Identifier: GPL-3.0-or-later
// FFTW's forward and inverse transforms.
#include "link/fourier.h"

#include <fftw3.h>

#include <mutex>

namespace gr::dwbf {

fourier::fourier(std::size_t size, bool is_inverse)
    : d_size(size),
      d_values(reinterpret_cast<sample*>(fftwf_alloc_complex(2 * size)), fftwf_free),
      d_plan(nullptr, fftwf_destroy_plan)
{
    if (!d_values)
        throw std::bad_alloc();
    // GNU Radio's blocks use the same planner, under a lock of their own.
    static std::once_flag once;
    std::call_once(once, fftwf_make_planner_thread_safe);
    auto* values = reinterpret_cast<fftwf_complex*>(input());
    d_plan.reset(fftwf_plan_dft_1d(static_cast<int>(size), values, values + size,
                                   is_inverse ? FFTW_BACKWARD : FFTW_FORWARD, FFTW_ESTIMATE));
    std::fill_n(input(), 2 * size, 0);
}

const sample* fourier::run()
{
    fftwf_execute(d_plan.get());
    return input() + d_size;
}

} // namespace gr::dwbf
