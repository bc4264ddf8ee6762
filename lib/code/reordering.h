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
        d_runs_by_target = d_runs;
        std::sort(d_runs_by_target.begin(), d_runs_by_target.end(),
                  [](auto a, auto b) { return a.to < b.to; });
    }

    /*!
     * With a `Piece`, runs are copied in whole pieces of so many values, which spares short ones a
     * call. Both arrays then need that much room past their ends, and what lies between the targets
     * is spoilt.
     */
    template <std::size_t Piece = 0, class T>
    [[gnu::always_inline]] void forward(const T* from, T* to) const
    {
        for (const auto run : d_runs_by_target)
            copy<Piece>(from + run.from, run.length, to + run.to);
        for (const auto single : d_singles)
            to[single.to] = from[single.from];
    }

    //! The way back, for the first `count` values at least.
    template <std::size_t Piece = 0, class T>
    [[gnu::always_inline]] void backward(const T* to, T* from, std::size_t count) const
    {
        for (const auto run : d_runs)
            if (run.from < count)
                copy<Piece>(to + run.to, run.length, from + run.from);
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

    template <std::size_t Piece, class T>
    [[gnu::always_inline]] static void copy(const T* from, std::size_t count, T* to)
    {
        if constexpr (Piece == 0) {
            std::copy_n(from, count, to);
        } else {
            using piece [[gnu::vector_size(Piece * sizeof(T)), gnu::aligned(1), gnu::may_alias]] =
                T;
            for (std::size_t i = 0; i < count; i += Piece)
                *reinterpret_cast<piece*>(to + i) = *reinterpret_cast<const piece*>(from + i);
        }
    }

    std::vector<run> d_runs;
    std::vector<run> d_runs_by_target;
    std::vector<single> d_singles;
};

} // namespace gr::dwbf
