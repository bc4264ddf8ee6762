// SPDX-License-Identifier: GPL-3.0-or-later
// The PSK receiver: from samples to the symbols of whole frames.
#pragma once

#include "link/band_watch.h"
#include "link/doppler_tracker.h"
#include "link/pulse_blanker.h"
#include "link/symbol_clock.h"
#include "link/tone_notch.h"

#include <optional>

namespace gr::dwbf {

/*!
 * \brief From samples to the symbols of whole frames, without DC, carrier or gain.
 *
 * It searches for a sync word, and then follows frame after frame for as long as each starts
 * with one. What it gives does not depend on how the samples were cut up.
 */
class frame_receiver
{
public:
    //! For the link, whose frames have pilots and are closed by a sync word.
    explicit frame_receiver(const link_format& format);
    /*!
     * For frames that have only a sync word, and whose carrier drifts. format.known is all zeros.
     * \param words the ways in which the sync word may arrive
     * \param beyond how many symbols after each frame are given with it; at least a sync word
     */
    frame_receiver(link_format format, std::vector<sync_word> words, std::size_t beyond);

    const link_format& format() const { return d_format; }
    link_observations& observations() { return d_seen; }
    const link_observations& observations() const { return d_seen; }
    //! Since the last search found one. The first is 1.
    std::size_t frames_in_a_row() const { return d_in_a_row; }

    //! Forgets the samples and the signal that it followed, but not its observations.
    void restart();

    //! NaN and absurd values count as silence.
    void add(const sample* first, std::size_t count);

    //! The samples have ended. Adds the silence that lets the last whole frame through.
    void finish();

    //! The next frame's symbols; null if that takes more samples. They last until the next call.
    const samples* next_frame();

    struct frame_facts {
        bool followed = false;        //!< by what may be a sync word
        bool surely_followed = false; //!< If not, it may be what came after a burst.
        double signal_share = 0;
        double frequency = 0; //!< as in link_observations
        bool has_sync = true; //!< If not, the frame is only where the last ones suggest.
        std::size_t word = 0; //!< which way the sync word arrived
        double time = 0;      //!< of the first symbol, in samples since the start
    };
    //! Of the frame that next_frame() gave last.
    const frame_facts& last_frame() const { return d_last; }

private:
    //! What is known of the signal that is being followed.
    struct track {
        symbol_clock clock;
        double frequency; //!< in cycles a symbol
        sample dc;
        bool steady = false; //!< the last two frames had the same frequency
        double power = 0;    //!< of the last frame's symbols
        std::size_t frames = 0;
        std::size_t word = 0;
        int flywheel = 0; //!< sync words that may still be missing
        double phase = 0; //!< in cycles, at the next frame's start
        doppler_tracker doppler{};
    };

    struct sync_match {
        double share = 0; //!< of the energy that the sync word explains
        double time = 0;
        double frequency = 0;
        std::size_t word = 0;
    };

    //! The samples that are being looked at, without their tones and pulses.
    struct view {
        const sample* values = nullptr;
        std::size_t first = 0; //!< in d_samples
        std::size_t end = 0;
        bool notched = false;
        bool blanked = false;
    };

    void look_at(double from, double to, sample dc, bool within_signal);
    void search();
    sync_match verify(const sync_search::candidate& c, std::size_t word, sample dc);
    sync_match
    match_sync(std::size_t word, double time, std::size_t symbols, std::size_t reach) const;
    double threshold(double proof) const;
    void load(double from, double to, sample dc, double frequency);
    double end_of_frame(const track& t) const;
    void follow_dc(track& t);
    bool is_due(track& t);
    bool take_frame(track& t);
    bool take_link_frame(track& t);
    void take_drifting_frame(track& t);
    void note_frame(const track& t, bool phase_noise);
    void forget_used_samples();

    const link_format d_format;
    const std::vector<sync_word> d_words;
    const std::size_t d_beyond;          //!< 0 for the link
    std::vector<sync_search> d_searches; //!< one for each of d_words
    matched_filter d_filter;
    band_watch d_watch;
    tone_notch d_notch;
    pulse_blanker d_blanker;
    link_observations d_seen;

    samples d_samples;
    std::uint64_t d_forgotten = 0; //!< samples before those
    //! Where a search goes on: just after the last sync word, so that a cut frame hides no other.
    std::size_t d_unsearched = 0;
    double d_loaded_from = 0;
    std::optional<track> d_track;
    view d_view;
    samples d_cleaned; //!< holds the view, if anything had to be removed
    samples d_frame;
    frame_facts d_last;
    std::size_t d_in_a_row = 0;
};

} // namespace gr::dwbf
