// SPDX-License-Identifier: GPL-3.0-or-later
// The block that encodes PDUs.
#pragma once

#include <gnuradio/dwbf/code.h>
#include <gnuradio/dwbf/counting_block.h>

namespace gr::dwbf {

/*!
 * \brief Encodes a PDU of bytes into as many codewords as it needs, one bit per byte.
 *
 * The information bits are a 32-bit length, the bytes, a CRC-32 of both and then zeros,
 * each highest bit first. With `raw` they are the bytes alone, which must fill whole codewords.
 * Any other message goes to the port "fail" with a "reason".
 */
class pdu_encoder : virtual public counting_block
{
public:
    using sptr = std::shared_ptr<pdu_encoder>;

    /*!
     * \param c the code
     * \param raw add no length, CRC or padding
     * \param crc add the CRC-32
     */
    static sptr make(const code::sptr& c, bool raw = false, bool crc = true);
};

} // namespace gr::dwbf
