// SPDX-License-Identifier: GPL-3.0-or-later
// The block that decodes PDUs.
#pragma once

#include <gnuradio/dwbf/decoder_block.h>

namespace gr::dwbf {

/*!
 * \brief Turns a PDU of soft values back into the bytes that pdu_encoder took.
 *
 * Adds "converged", "iterations", "corrected_bits" and the flags to the metadata. A PDU that is
 * malformed, does not decode or has a wrong CRC goes to the port "fail" as it came, with a
 * "reason".
 */
class pdu_decoder : virtual public decoder_block
{
public:
    using sptr = std::shared_ptr<pdu_decoder>;

    /*!
     * \param variable the decoder
     * \param raw expect no length, CRC or padding, and give all information bits
     * \param stats_period the least seconds between two messages on the port "stats"
     * \param crc expect the encoder's CRC-32
     */
    static sptr
    make(const decoder::sptr& variable, bool raw = false, double stats_period = 1, bool crc = true);

    //! Each PDU's metadata names its decoder under `code_key`.
    static sptr make_for_codes(const decoder_map& variables,
                               const std::string& code_key,
                               bool raw = false,
                               double stats_period = 1,
                               bool crc = true);
};

} // namespace gr::dwbf
