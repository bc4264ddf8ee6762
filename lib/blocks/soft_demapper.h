// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/buffers.h"
#include "framing/demapper.h"

namespace gr::dwbf {

//! Symbols in, soft values out. The level is that of the symbols which wait, and of the last ones.
class soft_demapper : public gr::block
{
public:
    explicit soft_demapper(demapper points)
        : block("dwbf_soft_demapper",
                io_signature::make(1, 1, sizeof(symbol)),
                io_signature::make(1, 1, sizeof(float))),
          d_demapper(std::move(points))
    {
        set_relative_rate(d_demapper.bits(), 1);
        set_output_multiple(static_cast<int>(d_demapper.bits()));
    }

    bool start() override
    {
        d_recent.clear();
        return block::start();
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override { required[0] = 1; }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto bits = d_demapper.bits();
        const std::size_t waiting = ninput_items[0];
        const auto count = std::min(waiting, room_of(*this, noutput_items) / bits);
        const auto* in = static_cast<const symbol*>(input_items[0]);
        for (std::size_t i = 0; i < count; i += window) {
            const auto part = std::min(count - i, window);
            d_demapper.demap(in + i, part, level_at(in + i, part, waiting - i),
                             static_cast<float*>(output_items[0]) + i * bits);
        }
        consume_each(static_cast<int>(count));
        return static_cast<int>(count * bits);
    }

private:
    static constexpr std::size_t window = 4096;

    float level_at(const symbol* in, std::size_t taken, std::size_t waiting)
    {
        if (!d_demapper.needs_level())
            return 0;
        const auto ahead = std::min(waiting, window);
        const auto behind = std::min(d_recent.size(), window - ahead);
        d_recent.erase(d_recent.begin(), d_recent.end() - static_cast<std::ptrdiff_t>(behind));
        d_recent.insert(d_recent.end(), in, in + ahead);
        const float level = d_demapper.level(d_recent.data(), d_recent.size());
        d_recent.resize(behind + taken);
        return level;
    }

    const demapper d_demapper;
    std::vector<symbol> d_recent;
};

} // namespace gr::dwbf
