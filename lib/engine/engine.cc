// SPDX-License-Identifier: GPL-3.0-or-later
// The two interfaces of a decoding engine: one frame at a time, and many side by side.
#include "engine/engine.h"

namespace gr::dwbf {

batch batch_for(const float* soft,
                std::size_t frames,
                std::size_t k,
                std::size_t n,
                detail_level wanted,
                result& into)
{
    const auto sized = [](auto& part, std::size_t size) {
        part.resize(size);
        return size > 0 ? part.data() : nullptr;
    };
    batch work;
    work.soft = soft;
    work.frames = frames;
    work.bits = sized(into.bits, frames * k);
    work.codewords = sized(into.codewords, wanted >= detail_level::codewords ? frames * n : 0);
    work.soft_output = sized(into.soft, wanted >= detail_level::soft ? frames * n : 0);
    work.outcomes = sized(into.outcomes, frames);
    return work;
}

frame_engine::frame_engine(const code& c)
    : d_code(c),
      d_info(c.info_positions()),
      d_info_end(*std::max_element(c.info_positions().begin(), c.info_positions().end()) + 1)
{
}

void frame_engine::decode(const batch& work, std::size_t frame)
{
    const std::size_t sent = d_code.sent_columns();
    const std::size_t start = frame * d_code.n();
    // The next frame usually follows this one. If not, a prefetch still does no harm.
    const float* next = work.soft + start + d_code.n();
    d_ahead = { next, next + d_code.n(), lookahead::line };
    report(work, frame, decode_frame(work.soft + start));
    const bool bits_only = work.codewords == nullptr && work.soft_output == nullptr;
    const auto* decided = word(bits_only ? d_info_end : d_code.h().bits());
    d_info.backward(decided, work.bits + frame * d_code.k(), d_code.k());
    if (work.codewords != nullptr)
        std::copy_n(decided, sent, work.codewords + start);
    if (work.soft_output == nullptr)
        return;
    float* out = work.soft_output + start;
    const float unit = write_reliabilities(out);
    for (std::size_t bit = 0; bit < sent; ++bit)
        out[bit] = soft_decision(decided[bit] != 0, out[bit], unit);
}

} // namespace gr::dwbf
