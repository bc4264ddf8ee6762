// SPDX-License-Identifier: GPL-3.0-or-later
// The PSK receiver: from samples to the symbols of whole frames.
#pragma once

#include "framing/frame_lock.h"
#include "link/band_watch.h"
#include "link/demodulator.h"
#include "link/pulse_blanker.h"
#include "link/sync_search.h"
#include "link/tone_notch.h"

#include <functional>

namespace gr::dwbf {

//! A frame, with its place in the stream.
struct received_frame : psk_frame {
    double time = 0;          //!< of its first symbol, in samples since the start
    double frequency = 0;     //!< at its end, as in observations
    std::size_t word = 0;     //!< the way in which its sync word arrived
    std::size_t in_a_row = 0; //!< 1 for the frame that a search has found
    bool is_sure = false;     //!< noise or data would hardly have matched its sync word so well
};

/*!
 * \brief Searches samples for a sync word, and then follows frame after frame.
 *
 * The decoder judges each frame. One that fails is demodulated again with more care. What the
 * receiver gives does not depend on how the samples were cut up.
 */
class frame_receiver
{
public:
    struct listener {
        //! May be called several times for one frame, until it says yes.
        std::function<bool(const received_frame&)> decodes;
        //! Once after that, also for what was no frame at all.
        std::function<void(const received_frame&)> conclude;
    };

    frame_receiver(psk_format format, listener to);
    frame_receiver(const frame_receiver&) = delete;
    frame_receiver& operator=(const frame_receiver&) = delete;
    ~frame_receiver() = default;

    const observations& seen() const { return d_seen; }

    //! Forgets the samples and the signal that it followed, but not its observations.
    void restart();
    //! NaN and absurd values count as silence.
    void add(const sample* first, std::size_t count);
    //! The samples have ended. Lets the last whole frame through.
    void finish();

    const psk_format format;

private:
    static constexpr int most_missing_frames = 3;

    //! The samples that are being looked at, perhaps without their tones and pulses.
    struct cleaned_view : sample_view {
        bool is_notched = false;
        bool is_blanked = false;
    };

    bool step();
    bool search_block();
    bool find_sync_word();
    void look_at(double from, double to, sample dc, bool seeks_tones, bool within_signal);
    double end_of_frame() const;
    void follow_dc();
    void take_frame();
    bool try_again(const track& before, track& after);
    void note_frame();
    void forget_used_samples();

    const listener d_listener;
    sync_search d_search;
    demodulator d_demodulator;
    band_watch d_watch;
    tone_notch d_notch;
    pulse_blanker d_blanker;
    observations d_seen;
    cleaned_view d_view;
    samples d_cleaned; //!< holds the view, if anything had to be removed
    received_frame d_frame;
    samples d_samples; //!< only the first d_stream.size are valid

    //! Places count from the first of d_samples.
    struct stream_state {
        std::uint64_t forgotten = 0; //!< samples before those
        std::size_t size = 0;
        std::size_t padding = 0; //!< of those, beyond what a frame may use
        //! Where a search goes on: just after the last sync word, so that a cut frame hides no
        //! other.
        std::size_t unsearched = 0;
        std::optional<std::size_t> passed_over; //!< the last block, if nothing stood out in it
        bool has_gone_back = false;             //!< to that block
        std::size_t blocks = 0;
        frame_lock lock{ most_missing_frames };
        track followed{ { 1, 0 }, {} };            //!< while a frame is expected
        std::optional<carrier_state> last_carrier; //!< of a frame that was there
        sample dc;
        double power = 0;       //!< of the last frame that was there
        bool has_tones = false; //!< the last frame had any
        std::size_t in_a_row = 0;
        bool is_sure = false;
    } d_stream;
};

} // namespace gr::dwbf
