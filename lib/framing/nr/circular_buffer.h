// SPDX-License-Identifier: GPL-3.0-or-later
// 5G's rate matching and bit interleaver for one code block (TS 38.212, 5.4.2).
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace gr::dwbf {

//! Places in the buffer, from the first of a pair to before the second. They ascend, and do not
//! touch.
using stretches = std::vector<std::pair<std::uint32_t, std::uint32_t>>;

/*!
 * The decoders take whole circulants, so that a few of them serve blocks of every size and length.
 * Fillers that complete the last circulant of information stay in the buffer, as a gap that is
 * never sent. The others are left out.
 */
struct buffer_shape {
    std::size_t size;      //!< N_cb less all its fillers
    std::size_t circulant; //!< Z
    std::size_t gap_start;

    std::size_t gap() const { return whole(gap_start) - gap_start; }
    std::size_t whole(std::size_t place) const
    {
        return (place + circulant - 1) / circulant * circulant;
    }
    std::size_t whole_size() const { return whole(size + gap()); }
};

//! What one transmission sends of a code block.
struct rate_matching {
    std::size_t start;  //!< k_0, without the fillers
    std::size_t length; //!< E
    std::size_t rows;   //!< Q_m

    void send(const buffer_shape& shape, const std::uint8_t* buffer, std::uint8_t* out) const;
};

//! The sum of all transmissions' soft values.
class circular_buffer
{
public:
    explicit circular_buffer(const buffer_shape& shape);

    void add(const rate_matching& how, const float* soft, float weight);
    void clear();

    //! The values that were added, with repeats.
    std::size_t added() const { return d_added; }
    //! The circulants that hold anything.
    const stretches& reached() const { return d_reached; }
    //! The values of reached(), side by side. They may be in `scratch`.
    const float* gather(std::vector<float>& scratch) const;
    //! How many places hold more than an erasure or a filler.
    std::size_t informed() const;

private:
    void reach(std::size_t first, std::size_t last);

    buffer_shape d_shape;
    std::vector<float> d_values;
    stretches d_reached;
    std::size_t d_added = 0;
};

} // namespace gr::dwbf
