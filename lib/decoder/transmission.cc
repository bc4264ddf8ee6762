// SPDX-License-Identifier: GPL-3.0-or-later
// Turns the values as they were sent into one for each column, and back.
#include "decoder/transmission.h"

#include <algorithm>
#include <cmath>

namespace gr::dwbf {

batch transmission::fold(const batch& work, std::size_t first, std::size_t frames)
{
    const std::size_t sent = d_code.sent_columns();
    const std::size_t repeated = d_code.repeated();
    const float sign = d_inverted ? -1 : 1;
    const auto value = [sign](float y) { return std::isnan(y) ? 0 : sign * y; };
    d_soft.resize(frames * d_code.n());
    for (std::size_t frame = 0; frame < frames; ++frame) {
        const float* in = work.soft + (first + frame) * d_code.n();
        float* out = d_soft.data() + frame * d_code.n();
        std::transform(in, in + sent, out, value);
        for (std::size_t done = 0; done < repeated; done += sent) {
            in += sent;
            for (std::size_t i = 0; i < std::min(sent, repeated - done); ++i)
                out[i] += value(in[i]);
        }
    }

    auto part = work;
    part.soft = d_soft.data();
    part.frames = frames;
    part.bits += first * d_code.k();
    part.codewords += work.codewords != nullptr ? first * d_code.n() : 0;
    part.soft_output += work.soft_output != nullptr ? first * d_code.n() : 0;
    part.outcomes += first;
    return part;
}

void transmission::unfold(const batch& work) const
{
    const std::size_t sent = d_code.sent_columns();
    const std::size_t n = d_code.n();
    const auto spread = [&](auto* row, auto padding) {
        const auto end = n - d_code.padding();
        for (std::size_t done = sent; done < end; done += sent)
            std::copy_n(row, std::min(sent, end - done), row + done);
        std::fill(row + end, row + n, padding);
    };
    for (std::size_t frame = 0; frame < work.frames; ++frame) {
        if (work.codewords != nullptr)
            spread(work.codewords + frame * n, 0);
        if (work.soft_output == nullptr)
            continue;
        float* row = work.soft_output + frame * n;
        // Padding is certain, but an infinity would spoil a caller's sums.
        const auto smaller = [](float a, float b) { return std::abs(a) < std::abs(b); };
        spread(row, -std::abs(*std::max_element(row, row + sent, smaller)));
        if (d_inverted)
            std::transform(row, row + n, row, std::negate<>());
    }
}

} // namespace gr::dwbf
