// SPDX-License-Identifier: GPL-3.0-or-later
// Copies values from one order of the columns to another.
#pragma once

#include "code/bit_matrix.h"

#include <algorithm>

namespace gr::dwbf {

//! Copies values between two orders: in runs where it can, and one by one elsewhere.
class reordering
{
public:
    reordering() = default;
    //! Value i goes to targets[i], unless that is no_index.
    explicit reordering(const index_list& targets)
    {
        constexpr std::uint32_t shortest_run = 8;
        for (std::uint32_t first = 0, last = 0; first < targets.size(); first = last) {
            ++last;
            if (targets[first] == no_index)
                continue;
            while (last < targets.size() && targets[last] == targets[last - 1] + 1)
                ++last;
            if (last - first >= shortest_run)
                d_runs.push_back({ first, targets[first], last - first });
            else
                for (auto i = first; i < last; ++i)
                    d_singles.push_back({ i, targets[i] });
        }
    }

    template <class T>
    void forward(const T* from, T* to) const
    {
        for (const auto run : d_runs)
            std::copy_n(from + run.from, run.length, to + run.to);
        for (const auto single : d_singles)
            to[single.to] = from[single.from];
    }

    //! The way back, for the first `count` values at least.
    template <class T>
    void backward(const T* to, T* from, std::size_t count) const
    {
        for (const auto run : d_runs)
            if (run.from < count)
                std::copy_n(to + run.to, run.length, from + run.from);
        for (const auto single : d_singles) {
            if (single.from >= count)
                return;
            from[single.from] = to[single.to];
        }
    }

private:
    struct run {
        std::uint32_t from, to, length;
    };
    struct single {
        std::uint32_t from, to;
    };

    std::vector<run> d_runs;
    std::vector<single> d_singles;
};

} // namespace gr::dwbf
