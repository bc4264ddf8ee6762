// SPDX-License-Identifier: GPL-3.0-or-later
// The block that decodes a stream of soft values.
#pragma once

#include <gnuradio/dwbf/decoder_block.h>

namespace gr::dwbf {

struct stream_options {
    bool int8_input = false;  //!< signed bytes instead of floats
    bool packed = false;      //!< eight bits a byte, highest first, with no gap between frames
    bool drop_failed = false; //!< and tag the others with their number, as "frame"
    std::string frame_tag;    //!< if not empty, a frame starts at each tag with this key
    double stats_period = 1;  //!< the least seconds between two messages on the port "stats"
    //! With several decoders: a frame starts at each tag with this key, whose value names the
    //! decoder for it and for those that follow without such a tag.
    std::string code_tag{}; // NOLINT(*-redundant-member-init): may be left out
};

/*!
 * \brief Decodes all the frames that are waiting, side by side, and holds none back for a batch.
 *
 * Each frame's first item is tagged "converged", "iterations" and each flag that is set.
 * Upstream tags keep their relative place within their frame, and go with it if it is dropped. An
 * optional second output gives each frame's n soft decisions, with the same tags.
 *
 * Where a frame tag lies within a frame, decoding decides which of the two starts is true.
 */
class stream_decoder : virtual public decoder_block
{
public:
    using sptr = std::shared_ptr<stream_decoder>;

    /*!
     * \param variable the decoder
     * \param how the types of the streams, and the tags that mark frames
     */
    static sptr make(const decoder::sptr& variable, const stream_options& how = {});

    //! \param variables the decoders, by the values of the tag how.code_tag
    static sptr make_for_codes(const decoder_map& variables, const stream_options& how);
};

} // namespace gr::dwbf
