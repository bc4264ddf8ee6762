// SPDX-License-Identifier: GPL-3.0-or-later
// One code block of 5G NR, with its rate matching (3GPP TS 38.212, 5.2.2, 5.3.2 and 5.4.2.1).
#pragma once

#include "standards/standards.h"

#include <array>
#include <map>

namespace gr::dwbf {

//! Table 5.3.2-1: the set of each lifting size.
const std::map<std::uint32_t, std::uint32_t>& nr_lifting_sets();

//! Base graph 1 or 2, lifted by z.
graph nr_matrix(int base_graph, std::uint32_t z);

//! A code block of k bits, with its CRC and without fillers.
struct nr_block {
    //! The first columns of blocks are never sent.
    static constexpr std::uint32_t unsent_blocks = 2;

    //! With the smallest lifting size that holds it.
    nr_block(int graph_number, std::uint32_t bits);

    static std::uint32_t most_bits(int graph_number) { return graph_number == 1 ? 8448 : 3840; }

    //! The columns in a circular buffer of at most `limit` bits, without the fillers.
    index_list buffer_columns(std::size_t limit = SIZE_MAX) const;
    //! Where each redundancy version starts among them.
    std::array<std::size_t, 4> version_starts(std::size_t limit = SIZE_MAX) const;
    //! The code whose columns are sent in this order, which may wrap round once.
    recipe code_sending(const index_list& sent) const;

    int base_graph;
    std::uint32_t k;
    std::uint32_t z = 0;

private:
    std::uint32_t information_end() const { return (base_graph == 1 ? 22 : 10) * z; }
    std::size_t whole_buffer() const { return std::size_t{ base_graph == 1 ? 66U : 50U } * z; }
};

} // namespace gr::dwbf
