// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes one DVB-S2 frame, from its symbols to its baseband frame.
#pragma once

#include "framing/dvbs2/modes.h"

namespace gr::dwbf {

//! From an XFECFRAME's symbols back to its baseband frame (EN 302 307-1, 5.4 to 5.2).
class dvbs2_frame
{
public:
    dvbs2_frame();

    //! False if the BCH code does not hold in the end.
    bool decode(const dvbs2_mode& mode, const symbol* symbols, bool keep_codeword);

    //! Of the frame that decode() has just accepted. The other two need its codeword.
    const std::vector<std::uint8_t>& bytes() const { return d_bytes; }
    double snr_in_db(const dvbs2_description& mode, const symbol* symbols) const;
    long corrected_bits() const;

    const outcome& inner_outcome() const { return d_inner.outcomes[0]; }

    int bch_corrections = 0;

private:
    std::vector<std::uint8_t> d_scrambling;
    std::vector<float> d_soft;
    result d_inner;
    std::vector<std::uint8_t> d_bytes;
};

} // namespace gr::dwbf
