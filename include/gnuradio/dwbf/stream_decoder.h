// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/dwbf/decoder_block.h>

#include <array>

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
 *
 * Where a frame tag lies within a frame, decoding decides which of the two starts is true.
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
    bool stop() override;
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
        std::size_t next_start =
            0;              //!< the first tag that has not been looked at as a frame's start
        bool ended = false; //!< no input will follow
    };

    //! One frame that may not be one.
    struct trial {
        std::uint64_t start = UINT64_MAX;
        std::vector<std::uint8_t> bits;
        std::vector<std::uint8_t> codeword;
        std::vector<float> soft;
        std::int32_t iterations = 0;
        std::uint8_t converged = 0;
        std::uint8_t rescued = 0;
        std::uint8_t osd = 0;
        batch done;
    };

    //! What is known of the stream. A start begins with a new one. Places count input items.
    struct stream {
        bool aligned = false;
        bool code_known = false;
        bool saw_code_tag = false;
        bool finished = false;
        std::uint64_t untagged = 0;        //!< values that were dropped before the first tag
        std::uint64_t tags_followed = 0;   //!< up to here
        std::uint64_t tagged = UINT64_MAX; //!< the last start that a tag gave
        std::uint64_t decoded = 0;         //!< the end of the last frame that was put out
        std::uint64_t gap = 0;             //!< before that frame
        std::size_t needed = 1;            //!< input items for the next call
        std::uint64_t frame_number = 0;
        unsigned partial_byte = 0;
        unsigned partial_bits = 0;
        std::array<trial, 2> trials;
    };

    bool starts_frame(const gr::tag_t& tag) const;
    void follow_tags(cursor& at);
    bool take_run(cursor& at);
    bool settle_doubt(cursor& at, std::size_t rival);
    const trial& try_frame(const cursor& at, std::size_t ahead);
    int doubt_of(const cursor& at, std::size_t ahead, bool tagged);
    void accept_trial(cursor& at);
    std::size_t frames_with_room(const cursor& at) const;
    void skip(cursor& at, std::size_t values);
    void note_untagged(std::size_t dropped);
    const float* as_floats(const cursor& at, std::size_t ahead, std::size_t frames);
    void emit(const batch& done, cursor& at);
    void add_tag(const cursor& at, std::size_t place, const gr::tag_t& tag);
    std::size_t append_bits(const std::uint8_t* bits, std::uint8_t* out);
    void set_true_rate();
    std::size_t most_awaited() const;
    std::size_t items_of(const code& c) const;
    std::size_t bits_per_item() const { return d_options.packed ? 8 : 1; }
    std::uint64_t place_of(const cursor& at) { return nitems_read(0) + at.read; }

    const stream_options d_options;
    const pmt::pmt_t d_frame_key;
    const std::size_t d_longest;
    //! Unless the user limits them, the buffers on both sides hold twice this many frames.
    const std::size_t d_batch_frames;
    long d_allocated = -1; //!< what GNU Radio wrote over the user's max_output_buffer
    bool d_limited = false;
    stream d_stream;
    std::vector<gr::tag_t> d_tags;
    std::vector<float> d_floats;
    std::vector<float> d_soft;
    std::vector<std::uint8_t> d_bits;
};

} // namespace gr::dwbf
