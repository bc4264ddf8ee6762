// SPDX-License-Identifier: GPL-3.0-or-later
// What all our blocks have in common.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dwbf/counters.h>

namespace gr::dwbf {

class counting_block : virtual public gr::block
{
public:
    //! Totals since the block was made, as in statistics()["frames"]. docs/blocks.md names them.
    virtual const counters& statistics() const = 0;
};

} // namespace gr::dwbf
