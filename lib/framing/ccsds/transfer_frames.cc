// SPDX-License-Identifier: GPL-3.0-or-later
// Joins CCSDS transfer frames that were sliced across codewords.
#include "framing/ccsds/transfer_frames.h"

#include "code/fail.h"

#include <algorithm>
#include <utility>

namespace gr::dwbf {
namespace {

constexpr std::size_t longest_frame = 65536;
//! The usual one, and that for embedded data (CCSDS 131.0-B, 9.6).
constexpr std::array<std::pair<const char*, std::array<std::uint8_t, 4>>, 2> standard_markers{
    { { "1ACFFC1D", { 0x1A, 0xCF, 0xFC, 0x1D } }, { "352EF853", { 0x35, 0x2E, 0xF8, 0x53 } } }
};

} // namespace

void transfer_frames::add(const std::uint8_t* bytes, std::size_t count)
{
    d_bytes.erase(d_bytes.begin(), d_bytes.begin() + static_cast<std::ptrdiff_t>(d_first));
    d_first = 0;
    d_bytes.insert(d_bytes.end(), bytes, bytes + count);
    while (step(false)) {
    }
}

void transfer_frames::interrupt()
{
    while (step(true)) {
    }
    d_totals.add("cut_frames", find_marker(d_first) < d_bytes.size() ? 1 : 0);
    discard();
}

//! The end of the bytes if there is none.
std::size_t transfer_frames::find_marker(std::size_t from) const
{
    const auto* bytes = d_bytes.data();
    const auto* end = bytes + d_bytes.size();
    return std::search(std::min(bytes + from, end), end, d_marker.begin(), d_marker.end()) - bytes;
}

void transfer_frames::drop(std::size_t count)
{
    d_first += count;
    const auto dropped_bytes = d_totals.add("dropped_bytes", count);
    if (d_state == length_state::untested && dropped_bytes > 2 * longest_frame &&
        !std::exchange(d_warned, true))
        d_listener.warn(
            "codewords decode, but the marker of sliced frames is not found in their bytes; give "
            "the mission's frame_marker, or if each codeword is one frame, no frame_length");
}

void transfer_frames::suggest_marker()
{
    if (d_state != length_state::untested || d_warned)
        return;
    for (const auto& [name, bytes] : standard_markers) {
        if (std::search(d_bytes.begin(), d_bytes.end(), bytes.begin(), bytes.end()) ==
                d_bytes.end() ||
            std::equal(bytes.begin(), bytes.end(), d_marker.begin(), d_marker.end()))
            continue;
        d_warned = true;
        d_listener.warn(join("the codewords hold the marker ", name,
                             "; give that as frame_marker (--frame-marker)"));
    }
}

//! False if it must wait.
bool transfer_frames::step(bool ended)
{
    const auto size = d_bytes.size();
    const auto start = find_marker(d_first);
    if (start == size) { // The last bytes may begin a marker.
        suggest_marker();
        drop(size - d_first - std::min(size - d_first, d_marker.size() - 1));
        return false;
    }
    drop(start - d_first);
    const auto end = start + d_marker.size() + d_length;
    if (end > size)
        return false;

    const auto next = find_marker(end);
    if (next == end && next < size) {
        d_state = length_state::right;
    } else if (d_state != length_state::right) {
        if (next == size && !ended && size - start < 2 * longest_frame)
            return false;
        // Zeros fill up a sender's last codeblock.
        const auto other = find_marker(start + 1);
        const bool filled =
            other >= end && std::all_of(d_bytes.data() + end, d_bytes.data() + other,
                                        [](auto byte) { return byte == 0; });
        if (other < size && !filled) {
            d_state = length_state::wrong;
            if (!std::exchange(d_warned, true))
                d_listener.warn(join("the transfer frames have ", other - start - d_marker.size(),
                                     " bytes between their markers, but frame_length is ",
                                     d_length));
        }
        if (d_state == length_state::wrong) {
            drop(other - start);
            return true;
        }
    }
    d_listener.deliver(d_bytes.data() + start + d_marker.size());
    d_first = end;
    return true;
}

} // namespace gr::dwbf
