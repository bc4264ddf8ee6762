// SPDX-License-Identifier: GPL-3.0-or-later
// 5G's rate matching, and the sum of a code block's transmissions.
#include "framing/nr/circular_buffer.h"

#include <algorithm>
#include <cmath>

namespace gr::dwbf {
namespace {

//! Bits are written in rows and read by columns. Calls run(place in the buffer, place on the air,
//! count).
template <class Run>
void for_each_run(const rate_matching& how, const buffer_shape& shape, Run run)
{
    const auto columns = how.length / how.rows;
    for (std::size_t done = 0; done < how.length;) {
        const auto place = (how.start + done) % shape.size;
        const bool early = place < shape.gap_start;
        const auto count =
            std::min(columns - done % columns, (early ? shape.gap_start : shape.size) - place);
        run(early ? place : place + shape.gap(), done % columns * how.rows + done / columns, count);
        done += count;
    }
}

//! With a stride that the compiler knows, this runs in vectors.
template <std::size_t Stride>
void add_every(std::size_t stride, const float* soft, std::size_t count, float weight, float* sums)
{
    if constexpr (Stride > 0)
        if (stride != Stride)
            return add_every<Stride / 2>(stride, soft, count, weight, sums);
    for (std::size_t i = 0; i < count; ++i) {
        const float value = soft[i * (Stride > 0 ? Stride : stride)];
        sums[i] += std::isnan(value) ? 0 : weight * value;
    }
}

} // namespace

void rate_matching::send(const buffer_shape& shape,
                         const std::uint8_t* buffer,
                         std::uint8_t* out) const
{
    for_each_run(*this, shape, [&](auto place, auto sent, auto count) {
        for (std::size_t i = 0; i < count; ++i)
            out[sent + i * rows] = buffer[place + i];
    });
}

circular_buffer::circular_buffer(const buffer_shape& shape)
    : d_shape(shape), d_values(shape.whole_size())
{
    clear();
}

void circular_buffer::add(const rate_matching& how, const float* soft, float weight)
{
    d_added += how.length;
    for_each_run(how, d_shape, [&](auto place, auto sent, auto count) {
        add_every<8>(how.rows, soft + sent, count, weight, d_values.data() + place);
        reach(place, place + count);
    });
}

void circular_buffer::reach(std::size_t first, std::size_t last)
{
    first -= first % d_shape.circulant;
    last = d_shape.whole(last);
    auto at = d_reached.begin();
    while (at != d_reached.end() && at->first <= last) {
        if (at->second < first) {
            ++at;
            continue;
        }
        first = std::min<std::size_t>(first, at->first);
        last = std::max<std::size_t>(last, at->second);
        at = d_reached.erase(at);
    }
    d_reached.emplace(at, first, last);
}

void circular_buffer::clear()
{
    for (const auto& [first, last] : d_reached)
        std::fill(d_values.data() + first, d_values.data() + last, 0);
    d_reached.clear();
    d_added = 0;
    std::fill_n(d_values.data() + d_shape.gap_start, d_shape.gap(), -INFINITY);
    if (d_shape.gap() > 0)
        reach(d_shape.gap_start, d_shape.gap_start + 1);
}

std::size_t circular_buffer::informed() const
{
    return std::count_if(d_values.begin(), d_values.end(),
                         [](float y) { return std::abs(y) > 0; }) -
           d_shape.gap();
}

const float* circular_buffer::gather(std::vector<float>& scratch) const
{
    if (d_reached.size() == 1)
        return d_values.data() + d_reached[0].first;
    scratch.clear();
    for (const auto& [first, last] : d_reached)
        scratch.insert(scratch.end(), d_values.data() + first, d_values.data() + last);
    return scratch.data();
}

} // namespace gr::dwbf
