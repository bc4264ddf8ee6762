// SPDX-License-Identifier: GPL-3.0-or-later
// The simulator's channels: random codewords with noise.
#pragma once

#include <gnuradio/dwbf/batch_decoder.h>

namespace gr::dwbf {

enum class channel_model : std::uint8_t {
    awgn,     //!< x + n, with x = +1 for bit 1 and -1 for bit 0
    bsc,      //!< the sign of that
    rayleigh, //!< h * (h * x + n), with a new known gain h of unit power for each bit
    bec,      //!< x, or 0 for an erased bit
    // Consecutive bits in Gray-coded symbols of unit power, as 5G maps them, with a max-log
    // demapper. Its values are scaled to a mean size of 1 without noise.
    qpsk,
    qam16,
    qam64,
    // BPSK on a channel that changes within the frame, as `unevenness` says.
    pulses,       //!< more noise in some stretches
    dropouts,     //!< no signal in some stretches
    block_fading, //!< h * x + n, with a Rayleigh gain h of unit power for each stretch
};

//! The frame is cut into `stretches` equal parts. Each has one pulse, one dropout or one gain.
struct unevenness {
    std::uint32_t stretches = 1;
    double share = 0;      //!< of its part, that a pulse or a dropout covers. It may wrap round.
    float pulse_power = 0; //!< over the signal's, as a ratio
    bool known = false;    //!< each value is weighted as a receiver that knew the channel would
};

/*!
 * \brief Random codewords over a noisy channel.
 *
 * A frame is a function of the seed, the point and its own number, to the last bit
 * and on every processor.
 */
struct frame_generator {
    code::sptr c;
    channel_model model = channel_model::awgn;
    float sigma = 1; //!< the standard deviation of n, in each real dimension
    std::uint64_t seed = 0;
    std::uint64_t point = 0;
    double erasure = 0;  //!< the probability, on the erasure channel
    unevenness uneven{}; // NOLINT(*-redundant-member-init): may be left out

    //! Fills frames * k bits, frames * n code bits and frames * n soft values.
    void generate(std::uint64_t first_frame,
                  std::size_t frames,
                  std::uint8_t* bits,
                  std::uint8_t* codewords,
                  float* soft) const;
};

//! For each of `frames` rows of `length` bytes, in how many places `a` and `b` differ.
void count_differences(const std::uint8_t* a,
                       const std::uint8_t* b,
                       std::size_t frames,
                       std::size_t length,
                       std::int32_t* counts);

} // namespace gr::dwbf
