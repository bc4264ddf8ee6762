// SPDX-License-Identifier: GPL-3.0-or-later
// The block that turns symbols into soft values.
#pragma once

#include <gnuradio/dwbf/counting_block.h>

namespace gr::dwbf {

//! Symbols in, soft values out, in the input's scale. A symbol's tags go to its first value.
class soft_demapper : virtual public counting_block
{
public:
    using sptr = std::shared_ptr<soft_demapper>;

    //! \param points 2 to 256, in the order of their labels
    static sptr make(const std::vector<gr_complex>& points);
};

} // namespace gr::dwbf
