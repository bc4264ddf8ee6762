// SPDX-License-Identifier: GPL-3.0-or-later
// The search of ordered statistics decoding.
#pragma once

#include "engine/received_frame.h"

namespace gr::dwbf {

/*!
 * \brief The search of ordered statistics.
 *
 * A codeword's distance is the sum of the frame's magnitudes where it differs from the hard
 * decisions. Of equally near ones, the first that was tried stays.
 */
class nearest_codeword
{
public:
    nearest_codeword(const code& c, int order);

    //! Keeps a reference to the frame, whose magnitudes are whole numbers.
    void start(const received_frame& f);
    //! Tries the codewords that agree with the surest `beliefs`, but for up to `order` of them.
    void try_around(const std::vector<float>& beliefs);
    //! A byte for each of H's columns.
    const std::vector<std::uint8_t>& best() const { return d_best; }

private:
    using word = std::uint64_t;
    static constexpr std::size_t most_flips = 3;

    word* column(std::size_t i) { return &d_columns[i * d_words]; }
    void rank(const std::vector<float>& beliefs);
    void eliminate();
    void tabulate();
    int distance_of(word pivots, std::size_t w) const;
    void try_flips(std::size_t flips, std::size_t depth, std::size_t first, int distance);
    void keep(std::size_t flips, const word* errors, int distance);

    const int d_order;
    const std::size_t d_bits;
    const std::size_t d_words;  //!< in a column
    std::vector<word> d_matrix; //!< H's independent rows, column by column
    const received_frame* d_frame = nullptr;

    std::vector<std::uint64_t> d_ranked; //!< reliability and bit, the least reliable first
    std::vector<word> d_columns;         //!< in that order, and then the syndrome
    std::vector<std::uint8_t> d_start;   //!< the decisions that the search starts from
    index_list d_pivots;                 //!< the bit that each row solves for
    index_list d_free;                   //!< the places in d_ranked of all other bits
    std::vector<int> d_flip_costs;       //!< of those
    std::vector<int> d_tables;           //!< for each byte of a column, the distance of its values
    std::vector<word> d_errors;          //!< the pivots that differ, after each flip
    std::array<std::size_t, most_flips> d_flipped{};

    std::vector<std::uint8_t> d_best;
    int d_least = 0;
};

} // namespace gr::dwbf
