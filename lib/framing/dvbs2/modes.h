// SPDX-License-Identifier: GPL-3.0-or-later
// What each MODCOD is made of (ETSI EN 302 307-1, 5.3 and 5.4).
#pragma once

#include "framing/demapper.h"
#include "framing/dvbs2/bch.h"

#include <gnuradio/dwbf/batch_decoder.h>

namespace gr::dwbf {

//! A MODCOD's number, and whether frames are short.
using dvbs2_key = std::pair<long, bool>;

//! A MODCOD with a frame size, as the standard gives it.
struct dvbs2_description {
    std::string modulation;
    std::string rate;
    double threshold = 0;                     //!< the Es/N0 that it needs, in dB
    std::vector<std::complex<double>> points; //!< by their label, with a mean power of 1
    demapper constellation;
    //! The interleaver's column for each bit of a symbol; empty if there is none.
    index_list columns;
    std::uint32_t n = 0;
    std::string code_name;
    std::uint32_t bch_field = 0; //!< its polynomial
    std::uint32_t bch_errors = 0;

    std::string name() const { return modulation + "-" + rate; }
    std::size_t symbols() const { return n / constellation.bits(); }
};

const std::map<dvbs2_key, dvbs2_description>& dvbs2_table();

//! A description with its decoders.
struct dvbs2_mode {
    const dvbs2_description& described;
    batch_decoder& inner;
    const bch& outer;
};

//! Builds a mode's decoders when it first comes, since all of them would take seconds.
class dvbs2_modes
{
public:
    dvbs2_modes(std::string algorithm, options given);

    //! The key must be in the table. Throws std::invalid_argument if its code refuses the options.
    dvbs2_mode load(dvbs2_key key);

private:
    struct decoders {
        batch_decoder inner;
        bch outer;
        decoders(const dvbs2_description& mode, const std::string& algorithm, const options& given);
    };

    const std::string d_algorithm;
    const options d_options;
    std::map<std::string, decoders> d_loaded; //!< by the code's name. Modulations share them.
};

} // namespace gr::dwbf
