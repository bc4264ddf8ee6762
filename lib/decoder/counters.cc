// SPDX-License-Identifier: GPL-3.0-or-later
// The statistics of a block.
#include <gnuradio/dwbf/counters.h>

#include "code/fail.h"

namespace gr::dwbf {

counters::counters(const names& totals, const names& levels)
{
    for (const auto& name : totals)
        d_entries.emplace_back(name, std::uint64_t{ 0 });
    for (const auto& name : levels)
        d_entries.emplace_back(name, 0.0);
}

counters::names counters::of_decoding(const names& more)
{
    names all{ "frames", "failed", "iterations" };
    for (const auto& flag : frame_flags)
        all.emplace_back(flag.name);
    all.insert(all.end(), more.begin(), more.end());
    return all;
}

std::size_t counters::index_of(std::string_view name) const
{
    for (std::size_t i = 0; i < d_entries.size(); ++i)
        if (d_entries[i].first == name)
            return i;
    throw std::out_of_range(join("the statistics have no entry '", name, "'"));
}

std::uint64_t counters::operator[](std::string_view total) const
{
    const std::scoped_lock lock(d_mutex);
    return std::get<std::uint64_t>(d_entries[index_of(total)].second);
}

double counters::level(std::string_view name) const
{
    const std::scoped_lock lock(d_mutex);
    return std::get<double>(d_entries[index_of(name)].second);
}

std::vector<counters::entry> counters::entries() const
{
    const std::scoped_lock lock(d_mutex);
    return d_entries;
}

std::uint64_t counters::add(std::string_view total, std::uint64_t amount)
{
    const std::scoped_lock lock(d_mutex);
    return std::get<std::uint64_t>(d_entries[index_of(total)].second) += amount;
}

void counters::add(const outcome* outcomes, std::size_t frames)
{
    // Under one lock, so that a reader never sees the frames without their failures.
    const std::scoped_lock lock(d_mutex);
    const auto add_up = [&](std::string_view name, auto share_of) {
        auto& total = std::get<std::uint64_t>(d_entries[index_of(name)].second);
        for (std::size_t frame = 0; frame < frames; ++frame)
            total += share_of(outcomes[frame]);
    };
    add_up("frames", [](const outcome&) { return 1; });
    add_up("failed", [](const outcome& o) { return !o.converged; });
    add_up("iterations", [](const outcome& o) { return o.iterations; });
    for (const auto& flag : frame_flags)
        add_up(flag.name, [&](const outcome& o) { return o.*flag.member; });
}

void counters::set(std::string_view level, double value)
{
    const std::scoped_lock lock(d_mutex);
    std::get<double>(d_entries[index_of(level)].second) = value;
}

} // namespace gr::dwbf
