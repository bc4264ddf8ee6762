// SPDX-License-Identifier: GPL-3.0-or-later
// What the stream decoder and the PDU decoder share: options, codes and statistics.
#pragma once

#include "blocks/frame_block.h"
#include "decoder/misreadings.h"

#include <gnuradio/dwbf/decoder_block.h>

#include <set>

namespace gr::dwbf {

class decoder_base : virtual public decoder_block, public frame_block
{
public:
    void set_all(const options& changes) override;

protected:
    /*!
     * \param code_key if it is empty, there must be one decoder, which takes every frame
     * \param more_totals beyond those of decoding, and "unknown", "dropped" and "skipped"
     */
    decoder_base(decoder_map variables,
                 const std::string& code_key,
                 double stats_period,
                 counters::names more_totals);

    const decoder_map& decoders() const { return d_variables; }
    bool has_code_key() const { return !pmt::is_null(d_code_key); }
    const pmt::pmt_t& code_key() const { return d_code_key; }
    //! The decoder of this name. Counts and reports it, and gives null, if there is none.
    decoder* find(const pmt::pmt_t& name);
    void use(decoder& variable) { d_in_use = &variable; }

    //! Decodes into d_result, and explains odd input. The caller counts the frames.
    batch
    decode(const float* soft, std::size_t frames, detail_level wanted, bool from_bytes = false);

    batch_decoder& in_use() const { return d_in_use->core(); }
    const code& get_code() const { return *in_use().get_code(); }

private:
    void handle_set(const pmt::pmt_t& message);

    const decoder_map d_variables;
    const pmt::pmt_t d_code_key;
    decoder* d_in_use = nullptr;
    std::set<std::string> d_reported; //!< unknown names
    input_review d_review;
    result d_result;
};

} // namespace gr::dwbf
