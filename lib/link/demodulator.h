// SPDX-License-Identifier: GPL-3.0-or-later
// From the samples of a frame whose start is known to its symbols.
#pragma once

#include "link/carrier_tracker.h"
#include "link/symbol_clock.h"

namespace gr::dwbf {

//! Some of a stream's samples. Places count from the first that the receiver holds.
struct sample_view {
    const sample* values = nullptr;
    std::size_t first = 0;
    std::size_t end = 0;
    sample dc;
};

//! What is known of a signal at the start of a frame.
struct track {
    symbol_clock clock;
    carrier_state carrier;
    std::size_t word = 0;    //!< the way in which its sync word arrives
    double signal_share = 0; //!< of the frames so far
    samples opening{};       //!< the frame's first points, as they were seen after the last frame
};

struct sync_match {
    double share = 0; //!< of the energy that the word explains
    double time = 0;
    double frequency = 0;
    double proof = 0; //!< minus the logarithm of the chance that noise matches as well
};

//! A frame's symbols, without DC, carrier or gain.
struct psk_frame {
    //! With psk_format::beyond further ones. Offset QPSK has two a symbol, with a bit in each real
    //! part.
    samples points;
    bool has_sync = false;
    bool is_followed = false;   //!< by another sync word
    bool may_be_turned = false; //!< in part, since the carrier stepped more than once
    bool has_phase_noise = false;
    double power = 0; //!< before the gain
    double signal_share = 0;
};

//! The matched filter, the symbol clock and the carrier tracker.
class demodulator
{
public:
    explicit demodulator(const psk_format& format);

    //! The samples on each side that the matched filter needs.
    double margin() const
    {
        return (matched_filter::half_span + 1) * d_format.signal.samples_per_symbol;
    }

    //! Looks closer at what a search has found.
    sync_match verify(const sample_view& view, std::size_t word, double time, double frequency);

    /*!
     * Fills `frame`, and moves `t` on to the next one.
     * \param shortening divides the carrier's windows, which then follow more and are noisier
     */
    void take(const sample_view& view, track& t, std::size_t shortening, psk_frame& frame);

private:
    double load(const sample_view& view, double from, double to, double frequency);
    sync_match
    match(const sample* points, const samples& word, std::size_t symbols, std::size_t reach);
    bool is_sync_at(const sample* points, std::size_t symbols, std::size_t word, double share);
    void take_span(const sample_view& view,
                   track& t,
                   std::size_t first,
                   std::size_t end,
                   std::size_t shortening,
                   psk_frame& frame);
    void
    sample_span(symbol_clock& clock, std::size_t before, std::size_t symbols, const sample* turns);
    void note_known(std::size_t word, std::size_t first, bool has_sync);
    void turn_like(const sample* earlier, std::size_t count);

    const psk_format& d_format;
    const std::size_t d_per_symbol;
    std::vector<samples> d_words; //!< with offset QPSK's Q turned onto I
    matched_filter d_filter;
    carrier_tracker d_tracker;
    carrier_tracker::stretch d_span;
    samples d_points;
    samples d_products;
};

} // namespace gr::dwbf
