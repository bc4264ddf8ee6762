// SPDX-License-Identifier: GPL-3.0-or-later
// Where the kernel within one frame finds its beliefs. A vector is consecutive rows of a layer.
//
// A block's beliefs lie in a buffer, rotated so that its first is that of row 0 in the layer
// that wrote it last. A layer reads each diagonal from one buffer at any offset, and writes it
// to another from its start. So every store is aligned, and two diagonals in one block both read
// what was there before the layer. After a buffer's end, its first vector is repeated, so that
// a load may wrap. An iteration leaves every block at home: in the buffer of its own number.
#pragma once

#include "code/reordering.h"
#include "message_passing/schedule.h"

namespace gr::dwbf {

struct circulant_program {
    //! Places that hold certain zeros, since their bits are shortened.
    struct hole {
        std::uint32_t first, count;
    };

    //! Adds what a block's further diagonal changed: its result less the beliefs before.
    struct merge {
        std::uint32_t from; //!< the buffer with the sum so far
        std::uint32_t to;
        std::uint32_t further; //!< the buffer that the diagonal wrote
        std::size_t reads; //!< for each vector, the offsets of before and after are in merge_reads
    };

    struct layer {
        std::uint32_t degree = 0;
        std::size_t first_message = 0; //!< in vectors
        index_list reads;              //!< for each vector and each diagonal
        index_list home_reads;         //!< the same after its pass
        index_list writes;             //!< for each diagonal
        //! The diagonal that has no one in row 0, or no_index.
        std::uint32_t lacking = no_index;
        std::vector<merge> merges;
        index_list merge_reads;
        std::vector<hole> holes;
        index_list results; //!< the buffer that each of its blocks ends in
    };

    //! One iteration.
    struct pass {
        std::vector<layer> layers;
        reordering home; //!< from H's columns, with the tail transposed, to their places after it
        std::vector<hole> home_holes;
    };

    //! What keeps a code from this kernel; null if nothing does.
    static const char* obstacle(const code& c, const index_list& order);

    circulant_program(const code& c, check_order schedule, std::uint32_t lanes, bool may_transpose);

    std::uint32_t size;    //!< of a block
    std::uint32_t vectors; //!< in a block
    std::uint32_t stride;  //!< between buffers
    std::uint32_t blocks;
    std::uint32_t buffers;
    std::size_t edge_vectors = 0;
    std::uint32_t max_degree = 0;
    //! They take turns. A frame starts as the last one would have left it.
    std::vector<pass> passes;
    //! H's columns from here on go to these many last blocks in turn, as DVB's parity bits do.
    std::uint32_t tail_start;
    std::uint32_t interleaved_blocks = 0;
};

} // namespace gr::dwbf
