// SPDX-License-Identifier: GPL-3.0-or-later
// What each MODCOD is made of. python/dwbf/dvbs2/ holds the standard's tables.
#pragma once

#include "framing/demapper.h"
#include "framing/dvbs2/bch.h"

#include <gnuradio/dwbf/batch_decoder.h>

namespace gr::dwbf {

//! A MODCOD's number, and whether frames are short.
using dvbs2_key = std::pair<long, bool>;

//! A MODCOD with a frame size, as the standard gives it.
struct dvbs2_description {
    std::string name;
    double threshold = 0; //!< the Es/N0 that it needs, in dB
    demapper constellation;
    //! The interleaver's column for each bit of a symbol; empty if there is none.
    index_list columns;
    std::uint32_t n = 0;
    std::vector<index_list> addresses; //!< of the LDPC code
    std::uint32_t bch_field = 0;
    std::uint32_t bch_errors = 0;

    std::size_t symbols() const { return n / constellation.bits(); }
};

using dvbs2_table = std::map<dvbs2_key, dvbs2_description>;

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
    dvbs2_modes(std::shared_ptr<const dvbs2_table> table, std::string algorithm, options given);

    const std::shared_ptr<const dvbs2_table>& table() const { return d_table; }
    //! The key must be in the table. Throws std::invalid_argument if its code refuses the options.
    dvbs2_mode load(dvbs2_key key);

private:
    struct decoders {
        batch_decoder inner;
        bch outer;
        decoders(const dvbs2_description& mode, const std::string& algorithm, const options& given);
    };

    const std::shared_ptr<const dvbs2_table> d_table;
    const std::string d_algorithm;
    const options d_options;
    //! By the code's length and its lines of addresses. Modulations share them.
    std::map<std::pair<std::uint32_t, std::size_t>, decoders> d_loaded;
};

} // namespace gr::dwbf
