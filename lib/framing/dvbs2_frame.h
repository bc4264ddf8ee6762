// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/bch.h"
#include "framing/demapper.h"

#include <gnuradio/dwbf/batch_decoder.h>

namespace gr::dwbf {

//! A MODCOD with a frame size. python/dwbf/dvbs2/ has the tables.
struct dvbs2_mode {
    demapper constellation;
    //! The interleaver's column for each bit of a symbol; empty if there is none.
    std::vector<std::uint32_t> columns;
    std::shared_ptr<batch_decoder> inner;
    std::shared_ptr<bch> outer;

    std::size_t symbols() const { return inner->get_code()->n() / constellation.bits(); }
};

//! From an XFECFRAME's symbols back to its baseband frame (EN 302 307-1, 5.4 to 5.2).
class dvbs2_frame
{
public:
    dvbs2_frame();

    //! False if the BCH code does not hold in the end.
    bool decode(const dvbs2_mode& mode, const symbol* symbols, bool keep_codeword);

    //! Of the frame that decode() has just accepted. The other two need its codeword.
    const std::vector<std::uint8_t>& bytes() const { return d_bytes; }
    double snr_in_db(const dvbs2_mode& mode, const symbol* symbols) const;
    long corrected_bits() const;

    std::int32_t iterations = 0;
    int bch_corrections = 0;

private:
    std::vector<std::uint8_t> d_scrambling;
    std::vector<float> d_soft;
    std::vector<std::uint8_t> d_bits;
    std::vector<std::uint8_t> d_codeword;
    std::vector<std::uint8_t> d_bytes;
};

} // namespace gr::dwbf
