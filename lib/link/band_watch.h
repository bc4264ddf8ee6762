// SPDX-License-Identifier: GPL-3.0-or-later
// Watches the band for what would explain a link that carries nothing.
#pragma once

#include "link/psk_format.h"

namespace gr::dwbf {

//! Notes what a user needs to know when nothing is decoded: other signals, and clipping.
class band_watch
{
public:
    explicit band_watch(const psk_signal& signal) : d_signal(signal) {}

    //! The number of `powers` is a multiple of 512.
    void add_spectrum(const std::vector<float>& powers, observations& seen);
    static void add_samples(const sample* first, std::size_t count, observations& seen);

private:
    static constexpr std::size_t bands = 512;

    const psk_signal d_signal;
    std::array<double, bands> d_powers{};
    int d_blocks = 0;
};

} // namespace gr::dwbf
