// SPDX-License-Identifier: GPL-3.0-or-later
// The simulator's QPSK and QAM symbols, and their demapping.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::dwbf {

//! Square Gray-coded QAM (3GPP TS 38.211, 5.1): two amplitude modulations whose bits alternate.
class qam_channel
{
public:
    explicit qam_channel(unsigned bits_per_symbol);

    //! How many noise values n bits need. Zeros fill the last symbol.
    std::size_t dimensions(std::size_t n) const;

    //! Modulates, adds sigma times the noise, and demaps.
    void pass(const std::uint8_t* bits,
              std::size_t n,
              const float* noise,
              float sigma,
              float* soft) const;

private:
    //! The squared distance to the nearest level with this bit 0, less that with 1.
    float preference(float received, unsigned bit) const;

    unsigned d_bits;             //!< in one dimension
    std::vector<float> d_levels; //!< by their bits, the first one lowest
    float d_scale = 0;
};

} // namespace gr::dwbf
