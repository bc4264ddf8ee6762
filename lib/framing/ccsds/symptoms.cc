// SPDX-License-Identifier: GPL-3.0-or-later
// Tells the user why no CCSDS frames come out.
#include "framing/ccsds/symptoms.h"

#include "code/fail.h"

#include <utility>

namespace gr::dwbf {
namespace {

constexpr std::size_t falls_to_explain = 256;
constexpr int failures_to_explain = 8;
constexpr std::size_t codeblocks_to_explain = 200;

//! Two clocks never quite agree.
bool is_near(std::uint64_t a, std::uint64_t b)
{
    return std::max(a, b) - std::min(a, b) <= 2 + a / 2000;
}

} // namespace

void symptoms::say(const std::string& text)
{
    if (!std::exchange(d_stream.said, true))
        d_warn(text);
}

void symptoms::note_values(const float* values, std::size_t count)
{
    auto& s = d_stream;
    for (std::size_t i = 0; i < count && !s.signed_values && !s.said; ++i) {
        s.signed_values = values[i] < 0;
        s.falls += values[i] < std::exchange(s.last_value, values[i]) ? 1 : 0;
        if (s.falls == falls_to_explain && !s.signed_values)
            say("no value has been negative, but soft values must be signed; subtract their "
                "middle, such as 0.5 from bits or 128 from unsigned bytes");
    }
}

void symptoms::note_marker(std::uint64_t place)
{
    auto& s = d_stream;
    const auto& format = d_blocks.format;
    const auto spacing = place - s.last_marker.value_or(place);
    if (s.last_marker &&
        spacing < 2 * format.marker_bits.size()) // Another reading of the same one.
        return;
    s.last_marker = place;
    if (!is_near(std::exchange(s.last_spacing, spacing), spacing) || spacing == 0 ||
        is_near(spacing, format.length()))
        return;
    const auto text =
        join("markers come every ", spacing, " values, and not every ", format.length());
    for (const auto& [values, settings] : format.spacings())
        if (is_near(values, spacing))
            say(join(text, "; try ", settings));
    // Bursts have gaps between them.
    if (!s.decoded && spacing < format.length())
        say(text + ", so the signal has another code");
}

void symptoms::note_search(std::uint64_t place)
{
    const auto limit = codeblocks_to_explain * d_blocks.format.length();
    if (!d_stream.decoded && place > limit && !std::exchange(d_stream.said_nothing_came, true) &&
        !d_stream.said)
        d_warn(join("no frame has been found in the first ", limit,
                    " values; if a signal is there, "
                    "check the code, the marker and the modulation"));
}

void symptoms::note_failure(const float* first, const orientation& way)
{
    auto& s = d_stream;
    if (s.decoded || s.said)
        return;
    const auto cure = d_blocks.cure_for(first, way);
    if (!cure.empty() || ++s.failures == failures_to_explain)
        say("markers come, but their frames fail: " +
            (cure.empty() ? "no other randomiser decodes them, so the signal is too weak or has "
                            "another code"
                          : cure));
}

} // namespace gr::dwbf
