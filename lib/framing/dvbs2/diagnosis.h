// SPDX-License-Identifier: GPL-3.0-or-later
// Finds out why every DVB-S2 frame fails.
#pragma once

#include "framing/dvbs2/frame.h"

namespace gr::dwbf {

//! Finds out why frames fail, by decoding the first in other ways. Each step decodes at most once.
class dvbs2_diagnosis
{
public:
    /*!
     * \param symbols start with a frame that failed as `key`
     * \param tagged a tag gave the MODCOD, so no other is tried
     */
    dvbs2_diagnosis(std::vector<symbol> symbols, dvbs2_key key, bool tagged);

    //! The cause in words, once it is known. The last step always gives one.
    std::optional<std::string> step();

private:
    std::optional<std::string> try_orientation(std::size_t index);
    std::optional<std::string> try_mode(dvbs2_key key);
    std::string last_resort() const;
    double snr_in_db(const dvbs2_description& mode) const;

    dvbs2_modes d_modes;
    dvbs2_frame d_frame;
    const std::vector<symbol> d_symbols;
    const dvbs2_key d_key;
    const bool d_tagged;
    std::vector<dvbs2_key> d_candidates;
    std::size_t d_steps = 0;
};

} // namespace gr::dwbf
