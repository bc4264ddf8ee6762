// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/dwbf/decoder_block.h>

namespace gr::dwbf {

struct stream_options {
    bool int8_input = false;  //!< signed bytes instead of floats
    bool packed = false;      //!< eight bits a byte, highest first, with no gap between frames
    bool drop_failed = false; //!< and tag the others with their number, as "frame"
    std::string frame_tag;    //!< if not empty, a frame starts at each tag with this key
    double stats_period = 1;
    //! With several decoders: a frame starts at each tag with this key, whose value names the
    //! decoder for it and for those that follow without such a tag.
    std::string code_tag{}; // NOLINT(*-redundant-member-init): may be left out
};

/*!
 * \brief Decodes all the frames that are waiting, side by side, and never waits for more.
 *
 * Each frame's first item is tagged "converged" and "iterations". Upstream tags keep
 * their relative place within their frame, and go with it if it is dropped. An optional
 * second output gives each frame's n soft decisions, with the same tags.
 */
class stream_decoder : public decoder_block
{
public:
    using sptr = std::shared_ptr<stream_decoder>;

    static sptr make(const decoder::sptr& variable, const stream_options& how = {});

    static sptr make_for_codes(const decoder_map& variables, const stream_options& how);

    stream_decoder(const decoder::sptr& variable, stream_options how);
    stream_decoder(const decoder_map& variables, stream_options how);

    bool check_topology(int inputs, int outputs) override;
    bool start() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

private:
    //! How far one call of general_work() has come.
    struct cursor {
        const void* input = nullptr;
        std::uint8_t* bits = nullptr;
        float* soft = nullptr; //!< null without the second output
        std::size_t available = 0;
        std::size_t room = 0;
        std::size_t read = 0;
        std::size_t bits_written = 0;
        std::size_t soft_written = 0;
        std::size_t tag = 0;        //!< the first that has not been passed on or dropped
        std::size_t next_start = 0; //!< the first that has not been looked at as a frame's start
    };

    bool starts_frame(const gr::tag_t& tag) const;
    void follow_tags(cursor& at);
    bool take_run(cursor& at);
    void note_untagged(std::size_t dropped);
    const float* as_floats(const cursor& at, std::size_t frames);
    void emit(const batch& done, cursor& at);
    void add_tag(const cursor& at, std::size_t place, const gr::tag_t& tag);
    std::size_t append_bits(const std::uint8_t* bits, std::uint8_t* out);
    bool input_ended() const;
    void set_true_rate();
    std::size_t items_of(const code& c) const;
    std::size_t bits_per_item() const { return d_options.packed ? 8 : 1; }

    const stream_options d_options;
    const pmt::pmt_t d_frame_key;
    const std::size_t d_longest;
    //! The buffers on both sides hold twice this many of the longest frames.
    const std::size_t d_batch_frames;
    bool d_aligned;
    bool d_code_known;
    bool d_saw_code_tag = false;
    std::uint64_t d_untagged = 0;      //!< values that were dropped before the first tag
    std::uint64_t d_tags_followed = 0; //!< up to this sample
    std::size_t d_needed;              //!< input items for the next call
    bool d_finished = false;
    std::uint64_t d_frame_number = 0;
    unsigned d_partial_byte = 0;
    unsigned d_partial_bits = 0;
    std::vector<gr::tag_t> d_tags;
    std::vector<float> d_floats;
    std::vector<float> d_soft;
    std::vector<std::uint8_t> d_bits;
};

} // namespace gr::dwbf
