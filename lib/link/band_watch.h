// SPDX-License-Identifier: GPL-3.0-or-later
// Watches the band for what would explain a link that carries nothing.
#pragma once

#include "link/sync_search.h"

namespace gr::dwbf {

//! Notes what a user needs to know when nothing is decoded: other signals, and clipping.
class band_watch
{
public:
    explicit band_watch(const link_format& format) : d_format(format) {}

    void add_spectrum(const sync_search& search, link_observations& seen);
    static void add_samples(const sample* first, std::size_t count, link_observations& seen);

private:
    static constexpr std::size_t bands = 512;

    const link_format& d_format;
    std::array<double, bands> d_powers{};
    int d_blocks = 0;
};

} // namespace gr::dwbf
