// SPDX-License-Identifier: GPL-3.0-or-later
// Follows the drifting carrier of a spacecraft.
#pragma once

#include "link/carrier.h"
#include "link/symbol_clock.h"
#include "link/sync_word.h"

#include <optional>

namespace gr::dwbf {

/*!
 * \brief Carrier recovery for frames without pilots, from a sender whose frequency drifts.
 *
 * A frame is taken in stretches. Each is turned by the carrier that the earlier ones predict, and
 * then searched for what is left. The frequencies that it finds give the drift. At first, and when
 * a prediction fails, the drift is searched for too.
 */
class doppler_tracker
{
public:
    //! In cycles a symbol for each symbol: 370 Hz a second at 9600 symbols a second.
    static constexpr double greatest_drift = 4e-6;

    /*!
     * Gives the points of a frame and of `beyond` further symbols, without their carrier, and moves
     * the clock to the frame's end. A point of offset QPSK has its bit in the real part.
     * \param filter loaded with the frequency at the frame's start, as far as it is known
     * \param phase at the frame's start, in cycles. It is needed only if the sync word is missing.
     * \returns the carrier that is left in the filter's output at the frame's end
     */
    carrier take_frame(std::optional<double> phase,
                       const link_format& format,
                       const sync_word& sync,
                       const matched_filter& filter,
                       symbol_clock& clock,
                       std::size_t beyond,
                       samples& points);

    //! A sync word was not as predicted.
    void distrust() { d_stretches = 0; }

private:
    //! The phase in cycles, by the symbol.
    struct parabola {
        double phase = 0;
        double frequency = 0;
        double drift = 0;

        double at(double symbol) const { return phase + symbol * (frequency + symbol * drift / 2); }
        parabola from(double symbol) const
        {
            return { at(symbol), frequency + symbol * drift, drift };
        }
    };

    void correct(const link_format& format,
                 const sync_word& sync,
                 const samples& points,
                 bool opens_frame,
                 float snr);

    parabola d_carrier;          //!< from the present stretch's start
    std::size_t d_stretches = 0; //!< since the last wide search
    double d_likelihood = 0;     //!< of a point in those
};

} // namespace gr::dwbf
