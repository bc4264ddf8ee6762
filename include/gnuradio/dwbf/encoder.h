// SPDX-License-Identifier: GPL-3.0-or-later
// The encoder as a gr-fec variable.
#pragma once

#include <gnuradio/dwbf/code.h>
#include <gnuradio/fec/generic_encoder.h>

namespace gr::dwbf {

/*!
 * \brief A systematic encoder for gr-fec's stream, tagged and async blocks, which may share it.
 *
 * Bits take one byte each. A packet of any number of bytes is shortened and punctured, so that it
 * keeps the code's rate. gr-fec sizes a buffer by rate(), which is therefore rounded up to a whole
 * number; the code has the true one.
 */
class encoder : public fec::generic_encoder
{
public:
    using sptr = std::shared_ptr<encoder>;

    static sptr make(code::sptr c);

    virtual const code::sptr& get_code() const = 0;

protected:
    using generic_encoder::generic_encoder;
};

} // namespace gr::dwbf
