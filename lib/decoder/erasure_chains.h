// SPDX-License-Identifier: GPL-3.0-or-later
// Finds frames whose erasures lie in chains too long for fixed point.
#pragma once

#include "code/peeling.h"

#include <gnuradio/dwbf/code.h>

namespace gr::dwbf {

/*!
 * \brief Tells which frames fixed point may have lost to its rounding.
 *
 * What a check knows of an erased bit shrinks along a chain of erasures. A float keeps its
 * sign however small it gets, but fixed point rounds it away.
 */
class erasure_chains
{
public:
    explicit erasure_chains(const code& c) : d_code(c), d_checks(c.h()) {}

    //! Whether long chains reach every erased bit, and the other bits are nearly right.
    bool may_have_rounded_away(const float* soft);

    //! The information bits that are not sent, and that no chain of checks reaches.
    std::size_t unreachable_information();

private:
    //! How many rounds of checks with one erased bit fill in all. 0 if they cannot.
    std::uint32_t depth();
    bool known_bits_agree(const float* soft) const;

    const code& d_code;
    bool d_usual_chains_are_short = false; //!< once that is known
    index_list d_erased;
    peeler d_checks;
};

} // namespace gr::dwbf
