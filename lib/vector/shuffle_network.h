// SPDX-License-Identifier: GPL-3.0-or-later
// Any gather of bytes, by shuffles within rows of 16 bytes and blends within tiles of 16 rows.
//
// It is a Clos network. Each byte of a row gets one of 16 columns, so that no output row needs
// two bytes of one column. A shuffle and four rounds of blends bring it to that row of its tile.
// Each column is then a smaller problem of the same kind, over a sixteenth of the rows. The same
// blends and a shuffle end it. Inside, the 16-byte parts of a vector hold different columns,
// which are routed side by side. Transposes would serve too, but fewer units can execute them.
#pragma once

#include <gnuradio/dwbf/graph.h>

#include <array>

namespace gr::dwbf {

struct shuffle_network {
    //! Up to here, each output row simply looks at every input row.
    static constexpr std::size_t most_direct_rows = 8;

    struct alignas(64) line {
        std::array<std::int8_t, 64> bytes;
    };

    //! Rows are routed in whole tiles, unless they are few.
    static std::size_t padded(std::size_t rows)
    {
        return rows <= most_direct_rows ? rows : (rows + 15) / 16 * 16;
    }

    //! The vector instructions that a gather of this many bytes takes, about.
    static double instructions(std::size_t bytes, std::size_t vector_bytes);

    shuffle_network() = default;
    //! For out[i] = in[sources[i]].
    shuffle_network(const index_list& sources, std::size_t vector_bytes);

    index_list reads;             //!< the offsets of the input vectors, 16 for each tile
    std::size_t output_tiles = 0; //!< of 16 vectors
    std::size_t column_rows = 0;  //!< in each of the 16 inner problems
    //! One vector for each shuffle, in the order of shuffle_network-inl.h
    std::vector<line> controls;
};

} // namespace gr::dwbf
