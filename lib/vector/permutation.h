// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/dwbf/graph.h>

namespace gr::dwbf {

//! A fixed gather of bytes: out[i] = in[sources[i]].
class permutation
{
public:
    //! Input and output buffers must reach to a multiple of this many bytes.
    static constexpr std::size_t granule = 256;

    permutation() = default;
    //! \param wide whether AVX-512 may be used
    permutation(index_list sources, bool wide);

    std::size_t size() const { return d_sources.size(); }
    bool by_byte_permutes() const { return d_segments > 0; }
    //! The time of apply(), in unaligned vector loads.
    double cost() const;

    void apply(const std::int8_t* in, std::int8_t* out) const;

private:
    index_list d_sources;
    // With VBMI, one instruction looks up 64 bytes in a segment of 128.
    std::size_t d_segments = 0;
    std::vector<std::uint8_t> d_within_segment;
    std::vector<std::uint64_t> d_masks; //!< per granule, segment and vector
};

} // namespace gr::dwbf
