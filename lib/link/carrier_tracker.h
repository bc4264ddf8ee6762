// SPDX-License-Identifier: GPL-3.0-or-later
// Carrier recovery, a frame at a time.
//
// At these signal levels a Costas loop is either too wide to hold its phase or too narrow to pull
// in. An estimate that looks both ways has no lock to lose, and known symbols leave no ambiguity.
#pragma once

#include "link/frequency_path.h"

namespace gr::dwbf {

//! What is known of a carrier at some symbol. Frequencies are cycles a symbol.
struct carrier_state {
    //! For each symbol: 370 Hz a second at 9600 symbols a second.
    static constexpr double greatest_drift = 4e-6;

    double frequency = 0;
    double error = 0; //!< about how far that may be off
    double drift = 0;
    bool knows_drift = false;

    carrier_state after(double symbols) const
    {
        return { frequency + symbols * drift, error, drift, knows_drift };
    }
};

/*!
 * \brief Follows a carrier that drifts and steps.
 *
 * It takes out the predicted carrier, and finds the path of the frequency that is left. The steps
 * of that path cut the symbols into segments. Within a segment, overlapping windows give the phase.
 * Across a step the phase is continuous as a rule, which tells the step's place, and how the next
 * segment lies.
 */
class carrier_tracker
{
public:
    //! Some symbols, with a signal of the amplitude 1.
    struct stretch {
        samples points;
        samples known;           //!< what was sent for each, or 0
        std::size_t closing = 0; //!< the next frame's sync word starts at this point
        float snr = 1;
        double removed = 0; //!< the frequency that has been taken out already
    };

    explicit carrier_tracker(const psk_format& format);

    //! The symbols in a window that is long enough at this SNR.
    std::size_t window_for(double snr) const;

    /*!
     * Finds what takes the carrier from each point.
     * \param carrier at the first point
     * \returns the carrier at the symbol `next`
     */
    carrier_state
    follow(const stretch& given, carrier_state carrier, std::size_t window, std::size_t next);

    samples turns;
    //! How often the frequency stepped.
    std::size_t steps() const { return d_segments.size() - 1; }
    //! The number of phases that the data cannot tell apart.
    std::size_t ambiguity() const { return d_evidence.harmonics[1].order; }

private:
    //! Times count groups.
    struct segment {
        double start = 0;
        double frequency = 0; //!< of the path, at the start and at the end
        double last_frequency = 0;
        std::vector<carrier_line> lines;
        std::size_t unsure_from = 0; //!< the step before it may lie in the groups from there
        std::vector<float> not_yet;  //!< for each of those, the chance that it lies later
    };

    void gather(const stretch& given, const carrier_state& carrier);
    double search_drift(const carrier_state& carrier);
    void fit(std::size_t index, std::size_t closing);
    void join(std::size_t index);
    double end_of(std::size_t index) const;
    double time_of(std::size_t point) const;
    void write_turns();
    carrier_state predict(carrier_state carrier, std::size_t next) const;

    const psk_format& d_format;
    const std::size_t d_group_points;
    std::size_t d_window = 0; //!< in groups
    carrier_evidence d_evidence;
    carrier_evidence d_trial;
    frequency_path d_path;
    std::vector<segment> d_segments;
    samples d_turned;
};

} // namespace gr::dwbf
