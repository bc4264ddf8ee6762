// SPDX-License-Identifier: GPL-3.0-or-later
// A marker, and then a codeblock of randomised codewords (CCSDS 131.0-B, sections 8 to 10).
#pragma once

#include "framing/crc.h"

#include <gnuradio/dwbf/ccsds_options.h>

namespace gr::dwbf {

//! ccsds_options on a code, once they are checked.
struct ccsds_format : ccsds_options {
    static constexpr std::size_t most_codewords = 8;

    //! Fills in the marker. Throws std::invalid_argument if the options do not fit the code.
    ccsds_format(code::sptr c, const ccsds_options& how);

    static const dwbf::crc& check();
    //! The words that select a randomiser.
    static const char* setting_for(ccsds_randomiser choice);

    bool qpsk() const { return modulation != ccsds_modulation::bpsk; }
    //! The values of a marker and its codeblock.
    std::size_t length() const { return marker_bits.size() + codewords * the_code->n(); }
    //! What is added to a codeblock, one bit a byte.
    std::vector<std::uint8_t> sequence(ccsds_randomiser choice) const;
    //! No inverted tail of a codeword is itself a codeword, so a slip leaves a run of corrections.
    bool slips_show() const;
    //! By the values from one marker to the next, the settings that would fit.
    std::map<std::size_t, std::string> spacings() const;

    code::sptr the_code;
    std::vector<std::uint8_t> marker_bits;
};

} // namespace gr::dwbf
