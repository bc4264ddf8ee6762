// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/parity_solver.h"

#include <mutex>

namespace gr::dwbf {

//! Encodes by table look-up where the table fits a cache, and from H otherwise.
class systematic_encoder
{
public:
    //! Keeps references to `h` and `info`. Only the first `sent` columns are output.
    systematic_encoder(const graph& h, const index_list& info, std::uint32_t sent);

    void encode(const std::uint8_t* bits, std::size_t frames, std::uint8_t* codewords) const;

    const parity_solver& solver() const { return d_solver; }

private:
    struct alignas(64) line {
        std::uint64_t words[8]; // NOLINT(*-avoid-c-arrays)
    };

    void solve(const std::uint8_t* bits, std::uint8_t* codeword) const;
    void look_up(const std::uint8_t* bits, std::uint8_t* codeword) const;
    void fill_table() const;

    const graph& d_graph;
    const index_list& d_info;
    std::uint32_t d_sent;
    parity_solver d_solver;

    //! For each 512 codeword bits, each four information bits, each of their 16 values.
    mutable std::vector<line> d_table;
    mutable std::once_flag d_table_filled;
};

} // namespace gr::dwbf
