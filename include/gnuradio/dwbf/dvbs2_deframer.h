// SPDX-License-Identifier: GPL-3.0-or-later
// The block that turns DVB-S2's symbols into the transport stream.
#pragma once

#include <gnuradio/dwbf/counting_block.h>
#include <gnuradio/dwbf/options.h>

#include <optional>

namespace gr::dwbf {

struct dvbs2_options {
    //! From 1 to 28, for symbols that start with a frame and have no XFECFRAME tags.
    std::optional<int> modcod;
    bool short_frames = false;           //!< of that MODCOD
    std::optional<std::uint32_t> stream; //!< by default the first transport stream
    std::string algorithm = "auto";
    options decoder_options;
};

/*!
 * \brief The data symbols of DVB-S2 frames in, at any level; transport stream bytes out.
 *
 * The port "frames" gives each good baseband frame. docs/signals.md has the rest.
 */
class dvbs2_deframer : virtual public counting_block
{
public:
    using sptr = std::shared_ptr<dvbs2_deframer>;

    static sptr make(const dvbs2_options& how = {});
};

} // namespace gr::dwbf
