// SPDX-License-Identifier: GPL-3.0-or-later
// What the encoder and the decoder variable share.
#pragma once

#include <atomic>
#include <cstdint>
#include <thread>

namespace gr::dwbf {

template <class Coder, class Input>
Input first_parameter(void (Coder::*)(Input, void*));

//! void* up to GNU Radio 3.10.10, and const void* from 3.10.11.
template <class Coder>
using work_input = decltype(first_parameter(&Coder::generic_work));

/*!
 * \brief The frame size of a variable, for each block that uses it.
 *
 * A tagged or async block announces each packet by set_frame_size(), and a stream block never does.
 * gr-fec does not say which block calls, but each has a thread, so the size is kept by thread.
 *
 * A tagged block's constructor announces its MTU, and then asks for rate(). So that call ends an
 * announcement, and a stream block that is made next finds the usual size.
 */
class frame_sizes
{
public:
    //! What one block has announced, and what it has been told since.
    struct frame {
        std::uint32_t size = 0;
        bool is_announced = false;
        bool is_done = false;   //!< generic_work() has had it
        bool was_asked = false; //!< for its input or output size
        std::size_t answer = 0; //!< the last output size that was given
        float iterations = 0;
    };

    explicit frame_sizes(std::uint32_t usual);

    void announce(std::uint32_t size);
    //! \returns whether there was one, and its frame has yet to be worked on
    bool end_announcement();
    //! For get_input_size() and get_output_size().
    std::uint32_t size();
    //! For generic_work(), which the async decoder calls after it has asked for rate().
    frame& current();
    //! Whether the caller is a block's own thread, and not the program that builds the flowgraph.
    bool is_in_block() const { return std::this_thread::get_id() != d_maker; }

private:
    const std::uint32_t d_usual;
    const std::uint64_t d_serial;
    const std::thread::id d_maker = std::this_thread::get_id();
    frame d_makers_frame;
    std::atomic<std::uint32_t> d_stream_size; //!< the maker may choose it
};

//! out / in, so that gr-fec's products and quotients with it truncate to the whole number meant.
double rate_of(std::uint32_t out, std::uint32_t in);

} // namespace gr::dwbf
