// SPDX-License-Identifier: GPL-3.0-or-later
// Finds CCSDS codeblocks in a stream of soft values.
#include "framing/ccsds/frame_sync.h"

#include <utility>

namespace gr::dwbf {
namespace {

//! The values of many short codeblocks, which still stay in the cache.
constexpr std::size_t side_by_side = 1 << 16;

//! A subtraction that stops at zero.
std::size_t before(std::size_t place, std::size_t back) { return place - std::min(place, back); }

} // namespace

frame_sync::frame_sync(ccsds_format format, counters& totals, const codeblock_decoder::listener& to)
    : blocks(std::move(format), totals, to),
      d_symptoms(blocks, to.warn),
      d_length(blocks.format.length()),
      d_half_codeword(blocks.format.the_code->n() / 2)
{
}

void frame_sync::restart(std::size_t left)
{
    blocks.totals.add("skipped", before(left, d_stream.covered));
    blocks.end_stream(d_stream.ended);
    d_symptoms.restart();
    d_stream = {};
}

void frame_sync::finish(const float* values, std::size_t size)
{
    // A late rail lacks its last value.
    std::vector<float> rest(values, values + size);
    rest.resize(size + d_stream.way.overhang());
    d_stream.ended = true;
    const auto used = scan(rest.data(), rest.size());
    auto& s = d_stream;
    const bool is_cut = s.lock.expects_frame() &&
                        s.expected + blocks.markers.length() + s.way.overhang() <= s.size &&
                        blocks.markers.is_at(rest.data() + used + s.expected, s.way);
    blocks.count_lost(is_cut ? 1 : 0);
    restart(before(size, used));
}

std::size_t frame_sync::scan(const float* values, std::size_t size)
{
    auto& s = d_stream;
    d_symptoms.note_values(values + std::min(s.size, size), before(size, s.size));
    s.values = values;
    s.size = size;
    while (step()) {
    }
    d_symptoms.note_search(s.dropped + s.searched);
    return drop_old_values();
}

std::size_t frame_sync::drop_old_values()
{
    auto& s = d_stream;
    const auto needed = std::min(s.searched, s.lock.expects_frame() ? s.expected : SIZE_MAX);
    // As far as deliver_earlier() looks back, in whole symbols.
    const auto old = before(std::max(before(needed, d_earlier.size() * d_length),
                                     before(s.covered, d_half_codeword)),
                            marker_search::slack) /
                     2 * 2;
    s.dropped += old;
    blocks.totals.add("skipped", before(old, s.covered));
    for (auto* place : { &s.searched, &s.covered, &s.expected, &s.size })
        *place = before(*place, old);
    return old;
}

//! False if it must wait.
bool frame_sync::step()
{
    auto& s = d_stream;
    auto& markers = blocks.markers;
    if (s.unsettled)
        return settle();
    if (s.lock.expects_frame() && s.expected + markers.reach() > s.size)
        return false;
    if (s.lock.expects_frame() && markers.is_at(s.values + s.expected, s.way))
        return follow_markers();

    const auto last =
        std::min(before(s.size, markers.reach() - 1),
                 s.lock.expects_frame() ? s.expected + marker_search::slack : SIZE_MAX);
    const auto hit = markers.find(s.values, s.searched, last);
    s.searched = hit ? hit->start : std::max(s.searched, last);
    const auto [start, way] = hit.value_or(marker_search::hit{ s.expected, s.way });
    if ((!hit && !s.lock.expects_frame()) || start + d_length + way.overhang() > s.size)
        return false;
    blocks.decode(d_run, s.values + start, 1, way, hit.has_value());
    s.unsettled = { hit ? reason::marker_found : reason::due_without_marker, 0, way };
    return true;
}

//! Decodes whole codeblocks that wait where they are due, side by side.
bool frame_sync::follow_markers()
{
    auto& s = d_stream;
    const auto* first = s.values + s.expected;
    const auto waiting = s.size - s.expected - s.way.overhang();
    const auto whole = std::min(waiting, std::max(d_length, side_by_side)) / d_length;
    if (whole == 0)
        return false;
    std::size_t marked = 1;
    while (marked < whole && blocks.markers.is_at(first + marked * d_length, s.way))
        ++marked;
    blocks.decode(d_run, first, marked, s.way, true);
    for (std::size_t i = 0; i + 1 < marked; ++i)
        conclude({ reason::marker_when_due, i, s.way }, s.expected, false);
    s.unsettled = { reason::marker_when_due, marked - 1, s.way };
    return true;
}

//! Only a codeblock that may hide a slip waits for the next marker.
bool frame_sync::settle()
{
    auto& s = d_stream;
    const auto tried = *s.unsettled; // NOLINT(*-unchecked-optional-access)
    const auto start = tried.why == reason::marker_found ? s.searched : s.expected;
    const auto slip = blocks.tells_of_slip(s.values, s.size, start + d_length, tried.way);
    const bool suspect = slip.value_or(!s.ended) && blocks.may_hide_slip(d_run, tried.index);
    if (suspect && !slip)
        return false;
    if (suspect)
        blocks.reject_slipped(d_run, tried.index);
    s.unsettled.reset();
    conclude(tried, start, suspect);
    return true;
}

void frame_sync::conclude(const attempt& tried, std::size_t start, bool slipped)
{
    auto& s = d_stream;
    const bool good = blocks.good_extent(d_run, tried.index) > 0;
    if (tried.why == reason::marker_found) {
        ++s.searched;
        d_symptoms.note_marker(s.dropped + start);
        if (!good && !slipped)
            return note_failure(start, tried.way);
        blocks.totals.add("slips", s.lock.expects_frame() ? 1 : 0);
        deliver_earlier(start, tried.way);
        s.way = tried.way;
    } else if (tried.why == reason::due_without_marker && !good) {
        s.lock.note_miss();
        s.expected += d_length;
        return;
    }
    blocks.totals.add("without_marker", tried.why == reason::due_without_marker ? 1 : 0);
    deliver(d_run, tried.index, start);
}

//! The codeblocks before a marker may have lost only their own.
void frame_sync::deliver_earlier(std::size_t start, const orientation& way)
{
    auto& s = d_stream;
    std::size_t earlier = 0;
    for (auto& r : d_earlier) {
        const auto back = (earlier + 1) * d_length;
        if (start < back || start - back + d_half_codeword < s.covered ||
            blocks.tells_of_slip(s.values, s.size, start - back, way).value_or(true))
            break;
        blocks.decode(r, s.values + start - back, 1, way, false);
        if (blocks.good_extent(r, 0) == 0)
            break;
        ++earlier;
    }
    blocks.totals.add("without_marker", earlier);
    for (; earlier > 0; --earlier)
        deliver(d_earlier[earlier - 1], 0, start - earlier * d_length);
}

//! A marker whose codeblock fails is taken for noise, until another follows a codeblock later.
void frame_sync::note_failure(std::size_t start, const orientation& way)
{
    auto& s = d_stream;
    const auto place = s.dropped + start;
    if (std::exchange(s.after_lone_marker, place + d_length) != place) {
        blocks.totals.add("false_markers");
        return;
    }
    blocks.count_lost(1);
    d_symptoms.note_failure(s.values + start, way);
}

void frame_sync::deliver(const codeblock_decoder::run& r, std::size_t index, std::size_t start)
{
    auto& s = d_stream;
    const auto place = s.dropped + start;
    blocks.deliver(r, index, static_cast<double>(place), place, start == s.covered);
    s.searched = start + 1;
    s.expected = start + d_length;
    s.lock.note_frame();
    if (const auto words = blocks.good_extent(r, index); words > 0) {
        blocks.totals.add("skipped", before(start, s.covered));
        s.covered = start + blocks.markers.length() + words * 2 * d_half_codeword;
        s.searched = s.covered - d_half_codeword;
        d_symptoms.note_success();
    }
}

} // namespace gr::dwbf
