// SPDX-License-Identifier: GPL-3.0-or-later
// A set of bits or checks that is quick to clear and to list.
#pragma once

#include <gnuradio/dwbf/graph.h>

namespace gr::dwbf {

//! A set of nodes whose every operation costs in proportion to its members.
class index_set
{
public:
    explicit index_set(std::uint32_t universe) : d_member(universe), d_list(universe + 1) {}

    void insert(std::uint32_t index)
    {
        // No branch: whether a node is new cannot be predicted.
        d_list[d_size] = index;
        d_size += 1 - d_member[index];
        d_member[index] = 1;
    }

    template <class Range>
    void insert_all(const Range& indices)
    {
        if (d_size == d_member.size())
            return;
        for (const auto index : indices)
            insert(index);
    }

    void fill()
    {
        for (std::uint32_t index = 0; d_size < d_member.size(); ++index)
            insert(index);
    }

    void clear()
    {
        for (const auto index : *this)
            d_member[index] = 0;
        d_size = 0;
    }

    const std::uint32_t* begin() const { return d_list.data(); }
    const std::uint32_t* end() const { return d_list.data() + d_size; }
    std::size_t size() const { return d_size; }

private:
    std::vector<std::uint16_t> d_member; // not bytes, which would alias everything
    index_list d_list;
    std::size_t d_size = 0;
};

} // namespace gr::dwbf
