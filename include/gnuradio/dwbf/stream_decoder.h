// SPDX-License-Identifier: GPL-3.0-or-later
// The block that decodes a stream of soft values.
#pragma once

#include <gnuradio/dwbf/decoder_block.h>

#include <deque>

namespace gr::dwbf {

class tagged_frames;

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
 * Each frame's first item is tagged "converged" and "iterations". Upstream tags keep
 * their relative place within their frame, and go with it if it is dropped. An optional
 * second output gives each frame's n soft decisions, with the same tags.
 *
 * Where a frame tag lies within a frame, decoding decides which of the two starts is true.
 */
class stream_decoder : public decoder_block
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

    stream_decoder(const decoder::sptr& variable, stream_options how);
    stream_decoder(const decoder_map& variables, stream_options how);
    ~stream_decoder() override;
    stream_decoder(const stream_decoder&) = delete;
    stream_decoder& operator=(const stream_decoder&) = delete;

    bool check_topology(int inputs, int outputs) override;

private:
    void begin_stream() override;
    void note_tag(const gr::tag_t& tag) override;
    progress take(const held_input& input) override;
    void abandon_stream(std::size_t unused, std::size_t unsent) override;
    std::size_t batch_items() const override;

    bool starts_frame(const gr::tag_t& tag) const;
    std::optional<long> try_frame(const held_input& input, std::size_t ahead);
    void note_untagged(std::size_t skipped);
    const float* as_floats(const held_input& input, std::size_t ahead, std::size_t frames);
    void emit(const batch& done, std::uint64_t place);
    void add_tag(std::size_t place,
                 const pmt::pmt_t& key,
                 const pmt::pmt_t& value,
                 const pmt::pmt_t& source);
    void append_bits(const std::uint8_t* bits, std::size_t count);
    std::size_t bits_per_item() const { return d_options.packed ? 8 : 1; }

    const stream_options d_options;
    const pmt::pmt_t d_frame_key;
    const std::size_t d_longest;
    std::vector<decoder*> d_by_number; //!< as d_frames knows them
    const std::unique_ptr<tagged_frames> d_frames;

    //! What else is known of the stream. A start begins with a new one.
    struct stream {
        std::deque<gr::tag_t> tags; //!< on the values that are held
        std::uint64_t untagged = 0; //!< values that were skipped before the first tag
        std::uint64_t frame_number = 0;
        unsigned partial_byte = 0;
        unsigned partial_bits = 0;
    } d_stream;
    std::vector<float> d_floats;
    std::vector<float> d_soft;
    std::vector<std::uint8_t> d_bits;
    std::vector<std::uint8_t> d_codeword;
};

} // namespace gr::dwbf
