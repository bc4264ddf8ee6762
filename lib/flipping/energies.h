// SPDX-License-Identifier: GPL-3.0-or-later
// Holds the flipping function's value for each bit.
#pragma once

#include <gnuradio/dwbf/graph.h>

#include <algorithm>

namespace gr::dwbf {

/*!
 * \brief The flipping function's values E, one per bit.
 *
 * Keeps the maximum of each block of bits, so that finding the greatest after a few
 * changes does not read them all.
 */
class energies
{
public:
    explicit energies(std::uint32_t bits)
        : d_values(bits), d_blocks((bits + block_size - 1) / block_size)
    {
    }

    float operator[](std::uint32_t bit) const { return d_values[bit]; }
    std::uint32_t size() const { return static_cast<std::uint32_t>(d_values.size()); }

    void set(std::uint32_t bit, float value)
    {
        auto& b = d_blocks[bit / block_size];
        b.stale |= static_cast<int>(d_values[bit] == b.greatest);
        b.greatest = std::max(b.greatest, value);
        d_values[bit] = value;
    }

    //! The lowest bit with the greatest energy.
    std::uint32_t argmax() const
    {
        std::size_t best = 0;
        for (std::size_t i = 0; i < d_blocks.size(); ++i) {
            if (d_blocks[i].stale != 0)
                d_blocks[i] = { greatest_of(i), 0 };
            best = d_blocks[i].greatest > d_blocks[best].greatest ? i : best;
        }
        auto bit = static_cast<std::uint32_t>(best * block_size);
        while (d_values[bit] != d_blocks[best].greatest)
            ++bit;
        return bit;
    }

    //! The paper's lambda_m: the lowest of these bits with the greatest energy.
    std::uint32_t argmax(index_range bits) const
    {
        auto best = bits[0];
        auto greatest = d_values[best];
        for (const auto bit : bits) {
            best = d_values[bit] > greatest ? bit : best;
            greatest = std::max(greatest, d_values[bit]);
        }
        return best;
    }

private:
    static constexpr std::size_t block_size = 32;

    struct block {
        float greatest = 0;
        int stale = 1; //!< the value that was greatest has been replaced
    };

    float greatest_of(std::size_t index) const
    {
        const auto first = index * block_size;
        auto greatest = d_values[first];
        for (auto bit = first; bit < std::min(first + block_size, d_values.size()); ++bit)
            greatest = std::max(greatest, d_values[bit]);
        return greatest;
    }

    std::vector<float> d_values;
    mutable std::vector<block> d_blocks;
};

} // namespace gr::dwbf
