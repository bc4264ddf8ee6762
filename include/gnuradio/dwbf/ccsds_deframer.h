// SPDX-License-Identifier: GPL-3.0-or-later
// The block that finds and decodes CCSDS frames in soft values.
#pragma once

#include <gnuradio/dwbf/ccsds_options.h>
#include <gnuradio/dwbf/counting_block.h>

namespace gr::dwbf {

/*!
 * \brief Floats in, or complex symbols for QPSK and OQPSK, of any start, scale and phase.
 *
 * The port "out" gives each good frame as a PDU, and an optional output gives the same bytes.
 */
class ccsds_deframer : virtual public counting_block
{
public:
    using sptr = std::shared_ptr<ccsds_deframer>;

    static sptr make(const code::sptr& c, const ccsds_options& how = {});
};

} // namespace gr::dwbf
