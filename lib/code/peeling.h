// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes erasures: a check with one unknown bit gives that bit.
#pragma once

#include <gnuradio/dwbf/graph.h>

namespace gr::dwbf {

class peeler
{
public:
    //! Keeps a reference to the graph.
    explicit peeler(const graph& h) : d_graph(h) {}

    //! Starts afresh, with all other bits known.
    void erase(const index_list& bits);
    //! Fills in what the checks give at present. False if that is nothing.
    bool round();

    bool is_known(std::uint32_t bit) const { return !d_erased[bit]; }
    std::size_t unknown() const { return d_unknown; }

    /*!
     * Reveals the erased bits of `order` in turn, until the checks give nearly all others.
     * \returns the share of them that this took
     */
    double share_to_reveal(const index_list& order);

private:
    void reveal(std::uint32_t bit);

    const graph& d_graph;
    std::vector<bool> d_erased;
    std::size_t d_unknown = 0;
    index_list d_open;     //!< for each check, how many of its bits are erased
    index_list d_open_sum; //!< the exclusive or of their indices
    index_list d_round;
    index_list d_next_round;
    index_list d_left;
};

//! 0 to count - 1 in a random order, which is the same on every machine.
index_list shuffled(std::uint32_t count, std::uint32_t seed);

//! The share of the first `sent` bits that must be known for the rest to follow, on average.
double erasure_threshold(const graph& h, std::uint32_t sent);

} // namespace gr::dwbf
