// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/ccsds/frame_sync.h"

#include "code/fail.h"

#include <utility>

namespace gr::dwbf {
namespace {

constexpr int most_frames_without_marker = 8;
//! A marker up to so many values late is a slip, and comes before a frame without a marker.
constexpr std::size_t slack = 32;
constexpr int failures_to_explain = 8;
//! The values of many short frames, which still stay in the cache.
constexpr std::size_t side_by_side = 1 << 16;

//! A subtraction that stops at zero.
std::size_t before(std::size_t place, std::size_t back) { return place - std::min(place, back); }

} // namespace

frame_sync::frame_sync(marked_format format, listener to)
    : d_format(std::move(format)),
      d_listener(std::move(to)),
      d_search(d_format.marker, d_format.qpsk),
      d_length(d_search.length() + required(d_format.decoder, "a decoder")->get_code()->n()),
      d_bytes(d_format.decoder->get_code()->k() / 8)
{
    for (const auto& [name, bits] : d_format.randomisers) {
        if (d_search.length() + bits.size() != d_length || d_length % 2 != 0)
            fail("a randomiser must be as long as a codeword, which must be whole symbols");
        auto& signs = d_signs.emplace_back();
        for (const auto bit : bits)
            signs.push_back(bit != 0 ? -1 : 1);
    }
}

void frame_sync::restart(std::size_t left)
{
    count.skipped += before(left, d_stream.covered);
    d_stream = {};
}

std::size_t frame_sync::scan(const float* values, std::size_t size)
{
    d_stream.values = values;
    d_stream.size = size;
    while (step()) {
    }
    return drop_old_values();
}

std::size_t frame_sync::drop_old_values()
{
    auto& s = d_stream;
    const auto needed = std::min(s.searched, s.flywheel > 0 ? s.expected : SIZE_MAX);
    // As far as try_marker() looks back, in whole symbols.
    const auto old =
        std::max(before(needed, d_earlier.size() * d_length), before(s.covered, d_length / 2)) / 2 *
        2;
    s.dropped += old;
    count.skipped += before(old, s.covered);
    for (auto* place : { &s.searched, &s.covered, &s.expected })
        *place = before(*place, old);
    return old;
}

//! False if it must wait.
bool frame_sync::step()
{
    auto& s = d_stream;
    const auto end = s.size;
    if (s.flywheel > 0 && s.expected + d_search.length() > end)
        return false;
    if (s.flywheel > 0 && d_search.is_at(s.values, s.expected, s.way))
        return follow_markers();

    const auto last = std::min(before(end, d_search.length() - 1),
                               s.flywheel > 0 ? s.expected + slack : SIZE_MAX);
    if (const auto hit = d_search.find(s.values, s.searched, last)) {
        s.searched = hit->start;
        if (hit->start + d_length > end)
            return false;
        ++s.searched;
        try_marker(*hit);
        return true;
    }
    s.searched = std::max(s.searched, last);
    if (s.flywheel == 0 || s.expected + d_length > end)
        return false;
    try_without_marker();
    return true;
}

//! Decodes whole frames that wait where they are due, side by side.
bool frame_sync::follow_markers()
{
    auto& s = d_stream;
    const auto first = s.expected;
    const auto whole = std::min(s.size - first, std::max(d_length, side_by_side)) / d_length;
    if (whole == 0)
        return false;
    std::size_t frames = 1;
    while (frames < whole && d_search.is_at(s.values, first + frames * d_length, s.way))
        ++frames;
    decode(d_run, first, frames, s.way);
    for (std::size_t i = 0; i < frames; ++i) {
        const auto start = first + i * d_length;
        if (is_good(d_run, i, true)) {
            deliver(d_run, i, start);
        } else {
            ++count.failed;
            s.searched = start + 1;
            s.expected = start + d_length;
        }
    }
    return true;
}

void frame_sync::try_marker(const marker_search::hit& hit)
{
    auto& s = d_stream;
    decode(d_run, hit.start, 1, hit.way);
    if (!is_good(d_run, 0, true)) {
        note_failure(hit.start, hit.way);
        return;
    }
    // The frames before it may have lost only their markers.
    std::size_t earlier = 0;
    for (auto& d : d_earlier) {
        const auto back = (earlier + 1) * d_length;
        if (hit.start < back || hit.start - back + d_length / 2 < s.covered)
            break;
        decode(d, hit.start - back, 1, hit.way);
        if (!is_good(d, 0, false))
            break;
        ++earlier;
    }
    count.slips += s.flywheel > 0 ? 1 : 0;
    count.without_marker += earlier;
    for (; earlier > 0; --earlier)
        deliver(d_earlier[earlier - 1], 0, hit.start - earlier * d_length);
    s.way = hit.way;
    deliver(d_run, 0, hit.start);
}

void frame_sync::try_without_marker()
{
    auto& s = d_stream;
    decode(d_run, s.expected, 1, s.way);
    if (is_good(d_run, 0, false)) {
        ++count.without_marker;
        deliver(d_run, 0, s.expected);
    } else {
        --s.flywheel;
        s.expected += d_length;
    }
}

//! A marker whose frame fails is taken for noise, until another follows a frame later.
void frame_sync::note_failure(std::size_t start, const orientation& way)
{
    auto& s = d_stream;
    const auto place = s.dropped + start;
    if (std::exchange(s.after_lone_marker, place + d_length) != place) {
        ++count.false_markers;
        return;
    }
    ++count.failed;
    if (s.explained)
        return;
    std::string cure;
    for (std::size_t i = 0; i < d_signs.size() && cure.empty(); ++i) {
        decode(d_run, start, 1, way, i);
        if (d_run.converged[0] != 0)
            cure = i > 0 ? "they decode with " + d_format.randomisers[i].first
                         : "they decode, but their CRC is wrong; try crc=False";
    }
    s.explained = !cure.empty() || ++s.failures == failures_to_explain;
    if (cure.empty())
        cure = "no other randomiser decodes them, so the signal is too weak or has another code";
    if (s.explained)
        d_listener.warn("markers come, but their frames fail: " + cure);
}

void frame_sync::decode(decoded& d,
                        std::size_t start,
                        std::size_t frames,
                        const orientation& way,
                        std::size_t randomiser)
{
    const auto& c = *d_format.decoder->get_code();
    const std::size_t n = c.n();
    d.soft.resize(frames * n);
    d.codewords.resize(frames * n);
    d.bits.resize(frames * c.k());
    d.converged.resize(frames);
    d.iterations.resize(frames);
    d.reweighed.resize(frames);
    const float* signs = d_signs[randomiser].data();
    const auto [even, odd] = way.signs;
    for (std::size_t frame = 0; frame < frames; ++frame) {
        const auto first = start + frame * d_length + d_search.length();
        float* soft = d.soft.data() + frame * n;
        const float* evens = d_stream.values + (way.swapped ? first ^ 1 : first);
        const float* odds = d_stream.values + (way.swapped ? (first + 1) ^ 1 : first + 1);
        const auto copy = [&, even = even, odd = odd](const float* a, const float* b) {
            for (std::size_t i = 0; i < n; i += 2) {
                soft[i] = a[i] * even * signs[i];
                soft[i + 1] = b[i] * odd * signs[i + 1];
            }
        };
        way.swapped ? copy(evens, odds) : copy(evens, evens + 1);
    }
    batch work{ d.soft.data(),     frames, d.bits.data(), d.codewords.data(), d.iterations.data(),
                d.converged.data() };
    work.reweighed = d.reweighed.data();
    d_format.decoder->decode(work);
}

bool frame_sync::is_good(const decoded& d, std::size_t index, bool has_marker)
{
    const auto k = 8 * d_bytes.size();
    const auto* bits = d.bits.data() + index * k;
    count.iterations += d.iterations[index];
    // Without a randomiser, a bare carrier is the codeword of zeros.
    if (d.converged[index] == 0 || (!has_marker && std::find(bits, bits + k, 1) == bits + k))
        return false;
    const bool damaged = d_format.check && d_format.check->of_bits(bits, k) != 0;
    count.crc_errors += damaged ? 1 : 0;
    return !damaged;
}

void frame_sync::deliver(const decoded& d, std::size_t index, std::size_t start)
{
    auto& s = d_stream;
    const auto n = d_length - d_search.length();
    pack_highest_first(&d.bits[index * 8 * d_bytes.size()], d_bytes.size(), d_bytes.data());
    const auto corrected = count_corrected(&d.soft[index * n], &d.codewords[index * n], n);

    ++count.good;
    count.reweighed += d.reweighed[index];
    count.skipped += before(start, s.covered);
    s.covered = s.expected = start + d_length;
    s.searched = start + d_length / 2;
    s.flywheel = most_frames_without_marker;
    s.explained = true;
    d_listener.deliver({ d_bytes, s.dropped + start, d.iterations[index], corrected });
}

} // namespace gr::dwbf
