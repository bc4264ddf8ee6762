// SPDX-License-Identifier: GPL-3.0-or-later
// Permutes a frame's bytes with vector instructions.
#pragma once

#include "vector/shuffle_network.h"

namespace gr::dwbf {

//! A fixed gather of bytes, out[i] = in[sources[i]]: by AVX-512's permutes, or a shuffle_network.
class permutation
{
public:
    //! Input and output buffers must reach to a multiple of this many bytes.
    static constexpr std::size_t granule = 256;

    permutation() = default;
    permutation(index_list sources, std::size_t bytes_in_a_vector);

    //! Takes its time, and must come before the first use.
    void prepare();

    //! The room that the output needs.
    std::size_t size() const { return d_size; }
    bool by_byte_permutes() const { return d_segments > 0; }
    //! The time of one gather, in unaligned vector loads.
    double cost() const;

    void apply_byte_permutes(const std::int8_t* in, std::int8_t* out) const;
    const shuffle_network& network() const { return d_network; }

private:
    double permutes_cost(std::size_t segments) const;
    double network_cost() const;

    index_list d_sources; //!< until prepare()
    std::size_t d_size = 0;
    std::size_t d_vector_bytes = 16;
    shuffle_network d_network;
    // With VBMI, one instruction looks up 64 bytes in a segment of 128.
    std::size_t d_segments = 0;
    std::vector<std::uint8_t> d_within_segment;
    std::vector<std::uint64_t> d_masks; //!< per granule, segment and vector
};

} // namespace gr::dwbf
