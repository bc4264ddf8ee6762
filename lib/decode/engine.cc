// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/engine.h"

namespace gr::dwbf {

frame_engine::frame_engine(const code& c) : d_code(c)
{
    for (const auto position : c.info_positions()) {
        if (d_info_runs.empty() || d_info_runs.back().first + d_info_runs.back().length != position)
            d_info_runs.push_back({ position, 0 });
        ++d_info_runs.back().length;
    }
}

void frame_engine::decode(const batch& work, std::size_t frame)
{
    report(work, frame, decode_frame(work.soft + frame * d_code.n()));
    const auto* decided = word();
    auto* bits = work.bits + frame * d_code.k();
    for (const auto [first, length] : d_info_runs) {
        if (length == 1)
            *bits++ = decided[first];
        else
            bits = std::copy_n(decided + first, length, bits);
    }
    if (work.codewords != nullptr)
        std::copy_n(decided, d_code.n(), work.codewords + frame * d_code.n());
}

} // namespace gr::dwbf
