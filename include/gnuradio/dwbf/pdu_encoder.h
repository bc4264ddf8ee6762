// SPDX-License-Identifier: GPL-3.0-or-later
// The block that encodes PDUs.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dwbf/code.h>

namespace gr::dwbf {

/*!
 * \brief Encodes a PDU of bytes into as many codewords as it needs, one bit per byte.
 *
 * The information bits are a 32-bit length, the bytes and then zeros, each highest bit
 * first. With `raw` they are the bytes alone, which must fill whole codewords.
 * Any other message goes to the port "fail" with a "reason".
 */
class pdu_encoder : public gr::block
{
public:
    using sptr = std::shared_ptr<pdu_encoder>;

    /*!
     * \param c the code
     * \param raw add neither a length nor padding
     */
    static sptr make(const code::sptr& c, bool raw = false);

    pdu_encoder(code::sptr c, bool raw);

    //! Since the block was made: codewords sent, and PDUs that went to "fail".
    std::uint64_t frames() const { return d_frames; }
    std::uint64_t dropped() const { return d_dropped; }

private:
    void encode(const pmt::pmt_t& message);

    const code::sptr d_code;
    const bool d_raw;
    std::atomic<std::uint64_t> d_frames{ 0 };
    std::atomic<std::uint64_t> d_dropped{ 0 };
};

} // namespace gr::dwbf
