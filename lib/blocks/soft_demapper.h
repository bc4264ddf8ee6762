// SPDX-License-Identifier: GPL-3.0-or-later
// The block around framing/stream_demapper.h.
#pragma once

#include "framing/stream_demapper.h"

#include <gnuradio/dwbf/frame_block.h>

namespace gr::dwbf {

//! Symbols in, soft values out. A symbol's tags go to its first value.
class soft_demapper : public frame_block
{
public:
    explicit soft_demapper(demapper points)
        : frame_block("dwbf_soft_demapper",
                      io_signature::make(1, 1, sizeof(symbol)),
                      io_signature::make(1, 1, sizeof(float)),
                      std::nullopt),
          d_demapper(std::move(points))
    {
        expect_frames(1, d_demapper.bits(), 1);
    }

private:
    void begin_stream() override { d_demapper.restart(); }

    void note_tag(const gr::tag_t& tag) override
    {
        add_item_tag(0, tag.offset * d_demapper.bits(), tag.key, tag.value, tag.srcid);
    }

    progress take(const held_input& input) override
    {
        const auto count = d_demapper.ready(input.size, input.ended);
        if (count > 0)
            d_demapper.demap(static_cast<const symbol*>(input.items), count,
                             append_output<float>(0, count * d_demapper.bits()));
        return { count, count == 0 };
    }

    stream_demapper d_demapper;
};

} // namespace gr::dwbf
