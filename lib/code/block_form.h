// SPDX-License-Identifier: GPL-3.0-or-later
// Describes H as a grid of circulants, for the encoder and the layered decoders.
#pragma once

#include "code/bit_matrix.h"

namespace gr::dwbf {

/*!
 * \brief A code's matrix as a grid of circulants, whatever was punctured or shortened.
 *
 * A place is a column of that grid: block * size + offset. A layer is a row of blocks.
 */
struct block_form {
    //! Row i of its layer has a one at the offset (i + shift) % size of the block.
    struct diagonal {
        std::uint32_t block = 0;
        std::uint32_t shift = 0;
        //! Row 0 has none. That one gap is all that keeps DVB's matrices from being circulant.
        bool lacks_first = false;
    };
    using layer = std::vector<diagonal>;

    std::uint32_t blocks() const { return static_cast<std::uint32_t>(columns.size() / size); }

    //! The column of H that a diagonal has in this row of its layer, or no_index.
    std::uint32_t column_at(const diagonal& d, std::uint32_t row) const
    {
        return d.lacks_first && row == 0 ? no_index
                                         : columns[d.block * size + (row + d.shift) % size];
    }

    //! The most that one block of one layer has.
    std::uint32_t most_diagonals() const;

    std::uint32_t size = 0; //!< Z; 0 if there is no such form
    index_list columns;     //!< H's column at each place; no_index where it is shortened
    index_list checks;      //!< H's row at each row of each layer
    //! Diagonals that have a one in every row come first.
    std::vector<layer> layers;
};

//! \param kept the columns of `source` that make up H, in H's order
block_form find_block_form(const graph& source, const index_list& kept);

/*!
 * The checks of a layer speak at once, so with many diagonals in a block a layered schedule is all
 * but flooding. Every q-th row and column of a circulant are a circulant again, with fewer of them.
 * In a Euclidean geometry's code, this finds the bundles of parallel lines.
 *
 * \returns no form if the circulants are too small to be worth a vector
 */
block_form for_layers(const block_form& form);

} // namespace gr::dwbf
