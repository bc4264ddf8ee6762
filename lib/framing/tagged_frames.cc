// SPDX-License-Identifier: GPL-3.0-or-later
// Finds frames in a stream by their tags.
#include "framing/tagged_frames.h"

#include <algorithm>
#include <climits>

namespace gr::dwbf {
namespace {

// A cyclic code also converges a few places off, at the price of a correction or so for each place.
// So a start is charged some corrections if it has no tag, or breaks the spacing of the last two.
constexpr long cost_without_tag = 4;
constexpr long cost_of_new_spacing = 3;
constexpr long cost_of_failure = LONG_MAX;

} // namespace

std::optional<tagged_frames::step>
tagged_frames::next(std::size_t size, bool ended, const trial& decode)
{
    if (size == 0)
        return std::nullopt;
    follow_tags();
    const auto n = d_aligned ? d_kind.length : 0;
    const auto clear = until_break(size, n);
    if (n == 0 || (!d_codes.empty() && d_codes.front().place < d_place + std::min(n, size)))
        return skip(clear);
    if (size < n && !ended)
        return std::nullopt;
    if (clear < std::min(n, size) || d_place < d_covered)
        return settle_overlap({ size, ended, decode }, std::min(clear, n));
    return size < n ? skip(size) : accept(clear / n, clear / n * n);
}

void tagged_frames::follow_tags()
{
    const auto start_here = [this] {
        d_aligned = true;
        d_last_tag = d_place;
    };
    for (; !d_starts.empty() && d_starts.front() <= d_place; d_starts.pop_front())
        if (d_starts.front() == d_place)
            start_here();
    for (; !d_codes.empty() && d_codes.front().place <= d_place; d_codes.pop_front()) {
        if (d_codes.front().place < d_place)
            continue;
        start_here();
        d_saw_code = true;
        d_kind = d_codes.front().kind;
        d_covered = std::min(d_covered, d_place);
        d_trials.clear();
    }
    d_trials.erase(d_trials.begin(), d_trials.lower_bound(d_place));
}

//! The values before the first tag that is not in step with frames of `period`, which may be 0.
std::size_t tagged_frames::until_break(std::size_t size, std::size_t period) const
{
    const auto end = d_place + size;
    const auto out_of_step = [&](auto tag) { return period == 0 || (tag - d_place) % period != 0; };
    auto start = d_starts.begin();
    auto code = d_codes.begin();
    // Both lists in the order of their places, so that no tag beyond the break is looked at.
    for (;;) {
        const auto next_start = start != d_starts.end() ? *start : end;
        const auto next_code = code != d_codes.end() ? code->place : end;
        const auto place = std::min({ next_start, next_code, end });
        if (place == end || out_of_step(place) ||
            (place == next_code && code->kind.code != d_kind.code))
            return place - d_place;
        if (place == next_code)
            ++code;
        else
            ++start;
    }
}

//! The frame here overlaps another. It stands only if it decodes, and no rival does so better.
std::optional<tagged_frames::step> tagged_frames::settle_overlap(const waiting& values,
                                                                 std::size_t until_tag)
{
    const auto n = d_kind.length;
    const bool within_last = d_place < d_covered;
    // Past a false tag, the stream goes on where the frame around it ends.
    const auto lose = [&] {
        return skip(within_last ? std::min<std::size_t>(until_tag, d_covered - d_place)
                                : until_tag);
    };
    const bool repeats_last = d_place + n / 2 < d_covered;
    const auto own =
        repeats_last ? cost_of_failure : cost_of(values, d_place, d_last_tag == d_place);
    if (own == cost_of_failure)
        return lose();

    // The rivals are the place where the next frame is due, and then the tags. Only a frame that
    // begins in the clear may share its second half with the next.
    const auto horizon = d_place + (within_last ? n : n / 2);
    for (std::size_t i = 0; i <= d_starts.size(); ++i) {
        const bool tagged = i > 0;
        const auto rival = tagged ? d_starts[i - 1] : d_covered + d_gap;
        if (tagged && rival >= horizon)
            break;
        if (rival <= d_place || rival >= horizon)
            continue;
        if (rival + n > d_place + values.size && !values.ended)
            return std::nullopt;
        if (cost_of(values, rival, tagged) < own)
            return lose();
    }
    return accept(1, until_tag);
}

long tagged_frames::cost_of(const waiting& values, std::uint64_t start, bool tagged)
{
    if (start + d_kind.length > d_place + values.size)
        return cost_of_failure;
    const auto [tried, is_new] = d_trials.try_emplace(start);
    auto& corrected = tried->second;
    if (is_new)
        corrected = values.decode(d_kind.code, start - d_place);
    if (!corrected)
        return cost_of_failure;
    return *corrected + (tagged ? 0 : cost_without_tag) +
           (start == d_covered + d_gap ? 0 : cost_of_new_spacing);
}

tagged_frames::step tagged_frames::accept(std::size_t frames, std::size_t used)
{
    d_gap = frames > 1 ? 0 : d_place - std::min(d_place, d_covered);
    d_covered = d_place + frames * d_kind.length;
    d_place += used;
    return { frames, used };
}

tagged_frames::step tagged_frames::skip(std::size_t values)
{
    const bool dropped = d_last_tag == d_place && d_kind.length > 0 && d_place >= d_covered;
    const auto uncovered = std::clamp(d_covered, d_place, d_place + values);
    d_place += values;
    return { 0, values, d_place - uncovered, dropped };
}

} // namespace gr::dwbf
