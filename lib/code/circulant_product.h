// SPDX-License-Identifier: GPL-3.0-or-later
// Multiplies by a square grid of dense circulants.
#pragma once

#include <gnuradio/dwbf/graph.h>

namespace gr::dwbf {

/*!
 * \brief The comb method of Lopez and Dahab, 2000, with a table for each half of an input byte.
 *
 * A table holds what that half adds to a block, for each of its 16 values, and twice in a row.
 * A later byte adds the same, rotated.
 */
class circulant_product
{
public:
    //! \param ones for each input block and each output block, what the input's first bit sets
    circulant_product(std::uint32_t size, const std::vector<std::vector<index_list>>& ones);

    //! One bit in each byte. The input's blocks lie end to end.
    void apply(const std::uint8_t* in, std::size_t out_block, std::uint8_t* out) const;

private:
    std::size_t d_size;
    std::size_t d_blocks;
    std::size_t d_bytes;  //!< of a packed block
    std::size_t d_stride; //!< between the values of a table
    std::vector<std::uint8_t> d_tables;
};

} // namespace gr::dwbf
