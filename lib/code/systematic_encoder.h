// SPDX-License-Identifier: GPL-3.0-or-later
// Chooses the fastest way to encode a code, and runs it.
#pragma once

#include "code/block_encoder.h"
#include "code/parity_solver.h"

#include <gnuradio/dwbf/code.h>

#include <mutex>

namespace gr::dwbf {

//! Encodes by whole circulants, by a table, or bit by bit from H: one frame, or 64 side by side.
class systematic_encoder
{
public:
    //! Keeps a reference to the code. `further_checks` count the columns of its h().
    systematic_encoder(const code& c, const std::vector<index_list>& further_checks);

    //! Writes the code's sent_columns() bits.
    //! \param stride from the start of one codeword to the next
    void encode(const std::uint8_t* bits,
                std::size_t frames,
                std::uint8_t* codewords,
                std::size_t stride) const;

    const parity_solver& solver() const { return d_solver; }

private:
    struct alignas(64) line {
        std::uint64_t words[8]; // NOLINT(*-avoid-c-arrays)
    };

    std::size_t parity_words() const { return (d_parity.size() + 63) / 64; }
    void prepare() const;
    void solve(const std::uint8_t* bits, std::uint8_t* codeword) const;
    //! The parity bits of up to 64 frames, in parity_words() each. The next call overwrites them.
    const std::uint64_t* solve_side_by_side(const std::uint8_t* bits, std::size_t frames) const;
    void fill_table() const;
    void look_up(const std::uint8_t* bits, std::uint8_t* codeword) const;
    void assemble(const std::uint8_t* bits, const void* parity, std::uint8_t* codeword) const;

    const code& d_code;
    const std::optional<graph> d_extended; //!< H with the further checks, if there are any
    const graph& d_graph;
    const index_list& d_info;
    std::uint32_t d_sent;
    index_list d_parity; //!< the parity columns that are sent
    parity_solver d_solver;
    reordering d_from_bits;
    reordering d_from_parity;

    mutable std::once_flag d_prepared;
    mutable std::unique_ptr<const block_encoder> d_by_blocks;
    mutable bool d_by_table = false;
    mutable bool d_side_by_side = false; //!< is faster on a batch than either of those
    mutable std::once_flag d_table_filled;
    //! For each 512 parity bits, each four information bits, each of their 16 values.
    mutable std::vector<line> d_table;
};

} // namespace gr::dwbf
