// SPDX-License-Identifier: GPL-3.0-or-later
// What the stream decoder and the PDU decoder have in common.
#pragma once

#include <gnuradio/dwbf/counting_block.h>
#include <gnuradio/dwbf/decoder.h>

namespace gr::dwbf {

//! Decoders by the value of a tag or of metadata: a symbol, or a whole number in decimal.
using decoder_map = std::map<std::string, decoder::sptr>;

/*!
 * The message port "set" takes a dictionary of options, or one (name . value) pair.
 * The port "stats" gives statistics() as a dictionary.
 */
class decoder_block : virtual public counting_block
{
public:
    //! Reaches every decoder, or none. Frames that are being decoded finish with the old values.
    virtual void set_all(const options& changes) = 0;

    void set(const std::string& option, const option_value& value)
    {
        set_all({ { option, value } });
    }
    void set_max_iterations(int limit) { set("max_iterations", std::int64_t{ limit }); }
    void set_alpha(double alpha) { set("alpha", alpha); }
};

} // namespace gr::dwbf
