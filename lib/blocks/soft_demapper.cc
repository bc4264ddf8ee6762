// SPDX-License-Identifier: GPL-3.0-or-later
// The block around framing/stream_demapper.h.
#include <gnuradio/dwbf/soft_demapper.h>

#include "blocks/frame_block.h"
#include "framing/stream_demapper.h"

namespace gr::dwbf {
namespace {

class soft_demapper_impl final : public soft_demapper, public frame_block
{
public:
    explicit soft_demapper_impl(const std::vector<gr_complex>& points)
        : block("dwbf_soft_demapper",
                io_signature::make(1, 1, sizeof(symbol)),
                io_signature::make(1, 1, sizeof(float))),
          frame_block({ "symbols", "skipped" }, {}, std::nullopt),
          d_demapper(demapper(points))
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
        d_totals.add("symbols", count);
        return { count, count == 0 };
    }

    void abandon_stream(std::size_t unused, std::size_t /*unsent*/) override
    {
        d_totals.add("skipped", unused);
    }

    stream_demapper d_demapper;
};

} // namespace

soft_demapper::sptr soft_demapper::make(const std::vector<gr_complex>& points)
{
    return gnuradio::make_block_sptr<soft_demapper_impl>(points);
}

} // namespace gr::dwbf
