// SPDX-License-Identifier: GPL-3.0-or-later
// Searches samples for a sync word at an unknown time and frequency.
#pragma once

#include "link/four_transforms.h"
#include "link/sync_word.h"

#include "link/link_format.h"

namespace gr::dwbf {

//! Correlates a block of samples with the sync word, at every time and carrier frequency.
class sync_search
{
public:
    //! From link_format::centre, as a share of the symbol rate.
    static constexpr double greatest_offset = 0.41;

    struct candidate {
        double time = 0;      //!< of the first symbol, in samples from the block's start
        double frequency = 0; //!< in cycles a symbol
        float strength = 0;   //!< 1 on average in noise
    };

    sync_search(const link_format& format, const sync_word& sync);

    std::size_t block_size() const { return d_forward.size(); }
    //! The samples from one window's start to the next one's.
    double window_size() const { return static_cast<double>(d_window) * samples_per_output(); }

    //! The best in each window, which is as long as the sync word.
    const std::vector<candidate>& scan(const sample* block, sample dc);

    //! Of the block that was scanned last. The bin counts modulo block_size().
    sample bin(std::ptrdiff_t bin) const
    {
        const auto& value = d_forward.output(-bin);
        return { value.real[0], value.imaginary[0] };
    }

private:
    double samples_per_output() const
    {
        return static_cast<double>(d_forward.size()) / static_cast<double>(d_inverse.size());
    }
    void measure_energies();
    void correlate(std::size_t first_shift);

    four_transforms d_forward;
    const double d_bins_per_rate; //!< in a band as wide as the symbol rate
    four_transforms d_inverse;
    std::ptrdiff_t d_centre;
    std::ptrdiff_t d_band; //!< bins on each side of the centre that a signal can reach
    std::size_t d_window;  //!< in outputs
    samples d_template;    //!< conjugated, with frequency 0 in the middle
    std::vector<std::ptrdiff_t> d_shifts;
    std::vector<float> d_weights; //!< from a correlation's power to its strength, at each time
    std::vector<candidate> d_best;
};

} // namespace gr::dwbf
