// SPDX-License-Identifier: GPL-3.0-or-later
// What the stream decoder and the PDU decoder share: options, codes and statistics.
#pragma once

#include <gnuradio/dwbf/decoder.h>
#include <gnuradio/dwbf/frame_block.h>

#include <set>

namespace gr::dwbf {

//! Totals since a block was made.
struct decoder_statistics {
    std::uint64_t frames = 0;
    std::uint64_t failed = 0;  //!< frames in which some check still fails
    std::uint64_t rescued = 0; //!< frames that went to min-sum
    std::uint64_t iterations = 0;
    std::uint64_t unknown = 0;   //!< tags or PDUs that named a code without a decoder
    std::uint64_t dropped = 0;   //!< frames that were cut short, and PDUs that were malformed
    std::uint64_t skipped = 0;   //!< values of a stream that went into no frame
    std::uint64_t osd = 0;       //!< frames that ordered statistics decided
    std::uint64_t reweighed = 0; //!< frames that the option reweigh saved
};

//! Decoders by the value of a tag or of metadata: a symbol, or a whole number in decimal.
using decoder_map = std::map<std::string, decoder::sptr>;

/*!
 * \brief What the stream and the PDU decoder share.
 *
 * The message port "set" takes a dictionary of options, or one (name . value) pair.
 * The port "stats" gives decoder_statistics as a dictionary.
 */
class decoder_block : public frame_block
{
public:
    //! Reaches every decoder, or none. Frames that are being decoded finish with the old value.
    void set(const std::string& option, const option_value& value);
    //! The same for several options, of which a refused one changes none.
    void set_all(const options& changes);
    //! set() for the two options that GRC can put on a slider.
    void set_max_iterations(int limit) { set("max_iterations", std::int64_t{ limit }); }
    void set_alpha(double alpha) { set("alpha", alpha); }

    //! Any thread may ask.
    decoder_statistics statistics() const;
    /*!
     * statistics() by name. Only a block with a code key has "unknown", and only one with that
     * option has "osd" or "reweighed". "dropped" and "skipped" are there once either is above 0.
     */
    std::vector<std::pair<const char*, std::uint64_t>> named_statistics() const;

protected:
    //! \param stats_period the least time between two messages on "stats", in seconds
    decoder_block(const std::string& name,
                  gr::io_signature::sptr input,
                  gr::io_signature::sptr output,
                  decoder::sptr variable,
                  double stats_period);
    //! With an empty `code_key` there must be one decoder, which takes every frame.
    decoder_block(const std::string& name,
                  gr::io_signature::sptr input,
                  gr::io_signature::sptr output,
                  decoder_map variables,
                  const std::string& code_key,
                  double stats_period);

    const decoder_map& decoders() const { return d_variables; }
    bool has_code_key() const { return !pmt::is_null(d_code_key); }
    const pmt::pmt_t& code_key() const { return d_code_key; }
    //! Makes the decoder of this name the one in use. Counts and reports it if there is none.
    bool select(const pmt::pmt_t& name);
    bool names_decoder_in_use(const pmt::pmt_t& name) const;
    //! The two halves of select(). find() gives null if there is no such decoder.
    decoder* find(const pmt::pmt_t& name);
    void use(decoder& variable) { d_in_use = &variable; }

    //! Decodes and counts. The results other than the bits last until the next call.
    batch decode(const float* soft,
                 std::size_t frames,
                 std::uint8_t* bits,
                 std::uint8_t* codewords,
                 float* soft_output = nullptr);
    //! Adds frames that in_use() has decoded to the totals, and warns of odd input.
    void count(const batch& done);
    void count_lost(std::uint64_t dropped, std::uint64_t skipped);
    named_totals count_totals() const override;

    batch_decoder& in_use() const { return d_in_use->core(); }
    const code& get_code() const { return *in_use().get_code(); }

private:
    void handle_set(const pmt::pmt_t& message);

    const decoder_map d_variables;
    const pmt::pmt_t d_code_key;
    decoder* d_in_use = nullptr;
    std::set<std::string> d_reported; //!< unknown names
    std::vector<std::int32_t> d_iterations;
    std::vector<std::uint8_t> d_converged;
    std::vector<std::uint8_t> d_rescued;
    std::vector<std::uint8_t> d_osd;
    std::vector<std::uint8_t> d_reweighed;
    mutable std::mutex d_totals_mutex;
    decoder_statistics d_totals;
};

} // namespace gr::dwbf
