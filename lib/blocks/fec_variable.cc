// SPDX-License-Identifier: GPL-3.0-or-later
// What the encoder variable and the decoder variable share.
#include "blocks/fec_variable.h"

#include <cmath>
#include <utility>

namespace gr::dwbf {
namespace {

std::uint64_t next_serial()
{
    static std::atomic<std::uint64_t> made{ 0 };
    return ++made;
}

} // namespace

frame_sizes::frame_sizes(std::uint32_t usual)
    : d_usual(usual), d_serial(next_serial()), d_makers_frame{ usual }, d_stream_size(usual)
{
}

frame_sizes::frame& frame_sizes::current()
{
    // A block has one variable, so one frame serves its thread.
    thread_local std::pair<std::uint64_t, frame> own;
    if (!is_in_block())
        return d_makers_frame;
    if (own.first != d_serial)
        own = { d_serial, { d_stream_size } };
    return own.second;
}

void frame_sizes::announce(std::uint32_t size)
{
    current() = { size, true };
    if (!is_in_block())
        d_stream_size = size;
}

bool frame_sizes::end_announcement()
{
    if (!is_in_block())
        d_stream_size = d_usual;
    return std::exchange(current().is_announced, false) && !current().is_done;
}

std::uint32_t frame_sizes::size()
{
    auto& own = current();
    if (!own.is_announced && !is_in_block())
        own.size = d_stream_size;
    return own.is_announced ? own.size : d_stream_size.load();
}

double rate_of(std::uint32_t out, std::uint32_t in)
{
    const double nearest = static_cast<double>(out) / in;
    // An error of a quarter of the last place is rounded away again in any product.
    const double shortfall = -std::fma(nearest, in, -static_cast<double>(out)) / out;
    const bool truncates_well = shortfall <= 0x1p-54;
    // The stock packet_rx truncates 1 / rate(), so a rate of 1/m stays as it is if that is safe.
    const std::uint32_t inverse = in / out;
    const bool is_inverse = in % out == 0 && nearest * inverse == 1;
    return truncates_well || is_inverse ? nearest : std::nextafter(nearest, HUGE_VAL);
}

} // namespace gr::dwbf
