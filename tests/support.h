// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/dwbf/channel.h>

#include <vector>

namespace gr::dwbf::testing {

using bytes = std::vector<std::uint8_t>;

//! An array code. With `irregular`, some of its circulants are left out.
inline graph
array_matrix(std::uint32_t p, std::uint32_t rows, std::uint32_t columns, bool irregular = false)
{
    std::vector<index_list> lists;
    for (std::uint32_t row = 0; row < rows * p; ++row) {
        lists.emplace_back();
        for (std::uint32_t j = 0; j < columns; ++j)
            if (!irregular || (j + 2 * (row / p)) % 5 != 0)
                lists.back().push_back(j * p + (row + row / p * j) % p);
    }
    return { std::size_t{ columns } * p, lists };
}

struct noisy_frames {
    noisy_frames(const code::sptr& c, float sigma, std::size_t count)
        : frames(count), bits(count * c->k()), codewords(count * c->n()), soft(count * c->n())
    {
        frame_generator{ c, channel_model::awgn, sigma, 1, 2 }.generate(
            0, count, bits.data(), codewords.data(), soft.data());
    }

    std::size_t frames;
    bytes bits;
    bytes codewords;
    std::vector<float> soft;
};

struct decoded : result {
    decoded(batch_decoder& decoder, const noisy_frames& in)
        : result(decoder.decode(in.soft.data(), in.frames, detail_level::codewords))
    {
        for (const auto& one : outcomes) {
            iterations.push_back(one.iterations);
            converged.push_back(one.converged);
        }
    }

    bool operator==(const decoded& other) const
    {
        return bits == other.bits && codewords == other.codewords &&
               iterations == other.iterations && converged == other.converged;
    }

    std::vector<std::int32_t> iterations;
    std::vector<bool> converged;
};

} // namespace gr::dwbf::testing
