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
};

/*!
 * \brief Decodes all the frames that are waiting, side by side, and never waits for more.
 *
 * Each frame's first item is tagged "converged" and "iterations". Upstream tags keep
 * their relative place within their frame, and go with it if it is dropped.
 */
class stream_decoder : public decoder_block
{
public:
    using sptr = std::shared_ptr<stream_decoder>;

    static sptr make(const decoder::sptr& variable, const stream_options& how = {});

    stream_decoder(const decoder::sptr& variable, stream_options how);

    bool check_topology(int inputs, int outputs) override;
    bool start() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

private:
    struct span {
        std::size_t skip;
        std::size_t frames;
    };

    span find_frames(std::size_t available, std::size_t room);
    const float* as_floats(const void* input, span where);
    std::size_t emit(const batch& done, std::uint64_t first_sample, std::uint8_t* out);
    std::size_t append_bits(const std::uint8_t* bits, std::uint8_t* out);
    bool input_ended() const;
    std::size_t bits_per_item() const { return d_options.packed ? 8 : 1; }

    const stream_options d_options;
    const pmt::pmt_t d_frame_key;
    //! The buffers on both sides hold twice this many frames.
    const std::size_t d_batch_frames;
    bool d_aligned;
    bool d_finished = false;
    std::uint64_t d_frame_number = 0;
    unsigned d_partial_byte = 0;
    unsigned d_partial_bits = 0;
    std::vector<gr::tag_t> d_tags;
    std::vector<float> d_floats;
    std::vector<std::uint8_t> d_bits;
};

} // namespace gr::dwbf
