// SPDX-License-Identifier: GPL-3.0-or-later
// What the encoder and the decoder variable share.
#pragma once

#include <gnuradio/logger.h>

#include <atomic>
#include <cstdint>

namespace gr::dwbf {

template <class Coder, class Input>
Input first_parameter(void (Coder::*)(Input, void*));

//! void* up to GNU Radio 3.10.10, and const void* from 3.10.11.
template <class Coder>
using work_input = decltype(first_parameter(&Coder::generic_work));

/*!
 * \brief How many codewords one generic_work() call covers.
 *
 * One, until a tagged or message block announces a packet. The variable then takes the
 * whole codewords in it, none included. It never refuses a size: an exception would end
 * the block's thread, and returning false turns off gr-fec's own length check.
 */
class codeword_count
{
public:
    explicit codeword_count(std::uint32_t k) : d_k(k), d_frame_size(k) {}

    void set_frame_size(std::uint32_t information_bits) { d_frame_size = information_bits; }
    std::uint32_t frame_size() const { return d_frame_size; }
    std::uint32_t get() const { return d_frame_size / d_k; }

    //! get(), with one warning in the variable's life if bits are left over.
    std::uint32_t get_for_work(gr::logger& log);

private:
    const std::uint32_t d_k;
    std::atomic<std::uint32_t> d_frame_size;
    std::atomic<bool> d_warned{ false };
};

//! out / in, one step up where needed: gr-fec truncates in * rate(), which must not fall short.
double rate_rounded_up(std::uint32_t out, std::uint32_t in);

} // namespace gr::dwbf
