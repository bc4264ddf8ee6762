// SPDX-License-Identifier: GPL-3.0-or-later
// Searches samples for a sync word at an unknown time and frequency.
#pragma once

#include "link/fourier.h"
#include "link/psk_format.h"

namespace gr::dwbf {

/*!
 * \brief Correlates a block of samples with the sync words, at every time and carrier frequency.
 *
 * A frame that can be decoded stands out from the noise in the spectrum, and sooner than its sync
 * word does. So only those frequencies are correlated near which something stands out.
 */
class sync_search
{
public:
    struct candidate {
        std::size_t word = 0;
        double time = 0;      //!< of its first symbol, in samples from the block's start
        double frequency = 0; //!< in cycles a symbol
        float strength = 0;   //!< 1 on average in noise, and at most the word's length
    };

    explicit sync_search(const psk_format& format);

    //! The symbols in a block, for a longest word of so many.
    static std::size_t block_symbols(std::size_t word)
    {
        return std::max<std::size_t>(512, 4 * word);
    }
    std::size_t block_size() const { return d_forward.size(); }
    //! The samples of the longest word.
    std::size_t word_size() const { return d_word_size; }

    /*!
     * Takes a block's spectrum, and says whether anything stands out between the two frequencies.
     * \param as_before also correlate where something stood out in the last block
     */
    bool survey(const sample* block, sample dc, double lowest, double highest, bool as_before);
    //! Of each bin of that spectrum.
    const std::vector<float>& powers() const { return d_powers; }

    //! For each word, the best in each stretch of the block that is as long as the word.
    const std::vector<candidate>& correlate();

private:
    struct pattern {
        samples spectrum;    //!< conjugated, with frequency 0 in the middle
        std::size_t window;  //!< in outputs of the inverse transform
        std::ptrdiff_t step; //!< in bins
    };

    void correlate(std::size_t word, std::ptrdiff_t bin, candidate* best);

    fourier d_forward;
    const double d_bins_per_rate; //!< in a band as wide as the symbol rate
    fourier d_inverse;
    std::vector<pattern> d_patterns;
    std::size_t d_word_size = 0;
    const sample* d_spectrum = nullptr;
    std::vector<float> d_powers;
    std::ptrdiff_t d_lowest = 0; //!< in bins
    std::ptrdiff_t d_highest = 0;
    std::vector<std::ptrdiff_t> d_signals; //!< the bins at which something stands out
    std::vector<peak_and_sum> d_windows;
    std::vector<candidate> d_best;
};

} // namespace gr::dwbf
