// SPDX-License-Identifier: GPL-3.0-or-later
// Chooses the fastest way to encode a code, and runs it.
#pragma once

#include "code/block_encoder.h"
#include "code/parity_solver.h"

#include <gnuradio/dwbf/code.h>

#include <mutex>

namespace gr::dwbf {

//! Encodes by whole circulants, or by a table that fits a cache, or else bit by bit from H.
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

    void solve(const std::uint8_t* bits, std::uint8_t* codeword) const;
    void look_up(const std::uint8_t* bits, std::uint8_t* codeword) const;
    void prepare() const;
    void fill_table() const;

    const code& d_code;
    const std::optional<graph> d_extended; //!< H with the further checks, if there are any
    const graph& d_graph;
    const index_list& d_info;
    std::uint32_t d_sent;
    parity_solver d_solver;

    //! For each 512 codeword bits, each four information bits, each of their 16 values.
    mutable std::vector<line> d_table;
    mutable std::unique_ptr<const block_encoder> d_by_blocks;
    mutable std::once_flag d_prepared;
};

} // namespace gr::dwbf
