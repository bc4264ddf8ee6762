// SPDX-License-Identifier: GPL-3.0-or-later
// Demaps a stream of symbols, and follows its level.
#pragma once

#include "framing/demapper.h"

namespace gr::dwbf {

/*!
 * \brief Demaps a stream whose level is unknown, and may change.
 *
 * A symbol's level comes from the 4096 symbols before it, so no symbol waits for later ones, and
 * the result does not depend on how the stream is cut up. Only the first 64 give their own level.
 * Where the level jumps, as at the start of a burst, it is measured anew from there.
 */
class stream_demapper
{
public:
    explicit stream_demapper(demapper points) : d_demapper(std::move(points)) {}

    std::size_t bits() const { return d_demapper.bits(); }
    //! How many of the `size` symbols that wait can be demapped now.
    std::size_t ready(std::size_t size, bool ended) const;
    //! \param count as ready() gave it
    void demap(const symbol* symbols, std::size_t count, float* soft);
    void restart();

private:
    void finish_step();
    bool has_jumped() const;

    const demapper d_demapper;
    std::vector<symbol> d_step;         //!< the symbols since the last multiple of 64
    std::vector<symbol> d_past;         //!< those before, back to the last jump
    std::size_t d_next_measurement = 0; //!< when d_past has this size
    float d_level = 0;                  //!< 0 until there is one
};

} // namespace gr::dwbf
