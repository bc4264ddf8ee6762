// SPDX-License-Identifier: GPL-3.0-or-later
// Notices soft values that follow another convention than ours, such as the other sign.
#include "decoder/misreadings.h"

#include "engine/scaling.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

namespace gr::dwbf {
namespace {

//! Bytes are looked at in so many first frames, and then in one of so many.
constexpr std::size_t frames_to_look_at = 64;
constexpr std::size_t failures_before_trial = 3;
constexpr int trials_that_convince = 3;
//! On a short code, noise often converges in another reading too, so failed trials count against.
constexpr int deepest_doubt = -12;

batch one_frame_of(const batch& done, std::size_t frame, const code& c)
{
    batch one;
    one.soft = done.soft + frame * c.n();
    one.frames = 1;
    one.bits = done.bits + frame * c.k();
    one.outcomes = done.outcomes + frame;
    return one;
}

/*!
 * Offset bytes that are read as signed have their least sure values at both ends of the range.
 * So the values that the decoder corrects are the largest. None if the frame does not show it.
 */
std::optional<bool> looks_offset(const batch_decoder& decoder, const batch& frame)
{
    const auto& c = *decoder.get_code();
    const auto* bytes = frame.soft;
    const auto n = static_cast<std::ptrdiff_t>(c.n());
    // 0 and 255 read as 0 and -1. Signed values would have as many at +1.
    const auto times = [&](float value) { return std::count(bytes, bytes + n, value); };
    if (std::min(times(0), times(-1)) > 4 * times(1) + std::min<std::ptrdiff_t>(n / 4, 16))
        return true;
    if (!frame.outcomes->converged)
        return std::nullopt;

    std::vector<std::uint8_t> word(n);
    c.encode(frame.bits, 1, word.data());
    const bool inverted = decoder.is_inverted();
    std::array<double, 2> sizes{}; // Of the values that were kept, and those corrected.
    std::array<double, 2> counts{};
    for (std::ptrdiff_t i = 0; i < n; ++i) {
        if (std::abs(bytes[i]) <= 1) // Either weak or clipped.
            continue;
        const bool corrected = ((bytes[i] > 0) != inverted) != (word[i] != 0);
        sizes[corrected ? 1 : 0] += std::abs(bytes[i]);
        ++counts[corrected ? 1 : 0];
    }
    if (counts[1] == 0)
        return std::nullopt;
    const double size = sizes[1] / counts[1];
    const double usual = sizes[0] / std::max(counts[0], 1.0);
    if (size < usual)
        return false;
    // Pulses are wrong and large too, but pile up at the very ends.
    const auto beyond = [&](float least) {
        return std::count_if(bytes, bytes + n, [=](float x) { return std::abs(x) >= least; });
    };
    const bool is_sure = size > 112 && size > 1.2 * usual && 2 * beyond(127) < beyond(96);
    return is_sure ? std::optional(true) : std::nullopt;
}

//! The mean of a frame whose values lie unevenly about zero.
std::optional<float> offset_of(const float* soft, std::size_t n)
{
    // Known bits all have the greatest size, and say nothing about an offset.
    std::vector<float> varied(soft, soft + n);
    float greatest = 0;
    for (const float x : varied)
        greatest = std::max(greatest, std::abs(x));
    varied.erase(std::remove_if(varied.begin(), varied.end(),
                                [&](float x) { return is_erasure(x) || std::abs(x) == greatest; }),
                 varied.end());
    const auto count = static_cast<double>(std::max<std::size_t>(varied.size(), 1));
    const auto mean = std::accumulate(varied.begin(), varied.end(), 0.0) / count;
    const auto share = [&](auto holds) {
        return static_cast<double>(std::count_if(varied.begin(), varied.end(), holds)) / count;
    };
    // An offset is smaller than most values. Beside huge ones it would only flatten the others.
    if (std::abs(share([](float x) { return x > 0; }) - 0.5) > 0.1 &&
        share([&](float x) { return 4 * std::abs(x) < std::abs(mean); }) < 0.25)
        return mean;
    return std::nullopt;
}

template <class Change>
bool converges_with(batch_decoder& decoder, const float* soft, Change change)
{
    std::vector<float> changed(decoder.get_code()->n());
    std::transform(soft, soft + changed.size(), changed.begin(), change);
    return decoder.decode(changed.data(), 1).outcomes[0].converged;
}

misreading misreading_of(batch_decoder& decoder, const batch& frame, bool from_bytes)
{
    const auto n = decoder.get_code()->n();
    if (from_bytes && looks_offset(decoder, frame).value_or(false))
        return misreading::offset_bytes;
    if (is_never_negative(frame.soft, n))
        return misreading::never_negative;
    if (frame.outcomes->converged)
        return misreading::none;
    if (from_bytes &&
        converges_with(decoder, frame.soft, [](float x) { return x < 0 ? x + 128 : x - 128; }))
        return misreading::offset_bytes;
    if (converges_with(decoder, frame.soft, std::negate<>()))
        return misreading::other_sign;
    const auto mean = offset_of(frame.soft, n);
    if (mean && converges_with(decoder, frame.soft, [&](float x) { return x - *mean; }))
        return misreading::off_centre;
    return misreading::none;
}

} // namespace

// A codeword of ones is never negative either, but its values form one hump, clear of zero.
bool is_never_negative(const float* soft, std::size_t n)
{
    if (std::any_of(soft, soft + n, [](float x) { return x < 0; }))
        return false;
    const auto count = static_cast<double>(n);
    double mean = 0;
    for (std::size_t i = 0; i < n; ++i)
        mean += std::isfinite(soft[i]) ? soft[i] / count : 0;
    double low = 0;
    double deviation = 0;
    double variance = 0;
    for (std::size_t i = 0; i < n; ++i) {
        const double value = std::isfinite(soft[i]) ? soft[i] : mean;
        low += value < mean / 4 ? 1 / count : 0;
        deviation += std::abs(value - mean) / count;
        variance += (value - mean) * (value - mean) / count;
    }
    // The ratio is 2 / pi for a Gaussian hump, and 1 for two points.
    const bool two_humps = variance > 1e-6 * mean * mean &&
                           deviation * deviation > (0.66 + 1 / std::sqrt(count)) * variance;
    return low > 0.15 || two_humps;
}

misreading find_misreading(batch_decoder& decoder, const batch& done, bool from_bytes)
{
    std::map<misreading, std::size_t> votes;
    std::size_t good = 0;
    for (std::size_t i = 0; i < done.frames; ++i) {
        const auto frame = one_frame_of(done, i, *decoder.get_code());
        const auto found = misreading_of(decoder, frame, from_bytes);
        if (found != misreading::none)
            ++votes[found];
        // A frame of bytes that needs no correction may be inverted, and so proves nothing.
        else if (frame.outcomes->converged && (!from_bytes || frame.outcomes->iterations > 0))
            ++good;
    }
    const auto best = std::max_element(votes.begin(), votes.end(),
                                       [](auto& a, auto& b) { return a.second < b.second; });
    return best != votes.end() && best->second > 2 * good ? best->first : misreading::none;
}

std::string explain(misreading found, const batch_decoder& decoder, bool from_bytes)
{
    switch (found) {
    case misreading::never_negative:
        return "the soft values are never negative, but their sign must tell the bit, so these "
               "frames fail. Convert bits by 2.0 * bits - 1, probabilities of a 1 by "
               "log(p / (1 - p)), and unsigned bytes by subtracting 128";
    case misreading::offset_bytes:
        return "the bytes look offset by 128, but they are read as signed. Subtract 128 first, as "
               "an Add Const block with 128 on the bytes does";
    case misreading::other_sign:
        return std::string("frames keep failing, but decode with their signs reversed; try ") +
               (decoder.is_inverted() ? "invert=False" : "invert=True") +
               (from_bytes ? ", or subtract 128 if the bytes are unsigned" : "");
    case misreading::off_centre:
        return "frames keep failing, but decode once their mean is subtracted; the two bits must "
               "lie on both sides of zero, as 2.0 * bits - 1 does";
    default:
        return {};
    }
}

misreading input_review::review(batch_decoder& decoder, const batch& done, bool from_bytes)
{
    const std::scoped_lock lock(d_mutex);
    auto first = misreading::none;
    for (std::size_t i = 0; i < done.frames; ++i, ++d_frames) {
        const auto frame = one_frame_of(done, i, *decoder.get_code());
        const auto found = review_frame(decoder, frame, from_bytes);
        if (found != misreading::none && !std::exchange(d_told, true))
            first = found;
    }
    return first;
}

misreading input_review::review_frame(batch_decoder& decoder, const batch& frame, bool from_bytes)
{
    auto& converged = frame.outcomes->converged;
    if (from_bytes &&
        (d_bytes_are_offset || d_frames < frames_to_look_at || d_frames % frames_to_look_at == 0))
        d_bytes_are_offset = looks_offset(decoder, frame).value_or(d_bytes_are_offset);
    if (from_bytes && d_bytes_are_offset) {
        converged = false;
        return misreading::offset_bytes;
    }
    if (converged || d_told) {
        d_failures = d_next_trial = 0;
        d_cured_frames = std::min(d_cured_frames, 0);
        return misreading::none;
    }
    if (is_never_negative(frame.soft, decoder.get_code()->n()))
        return misreading::never_negative;
    if (++d_failures < std::max(d_next_trial, failures_before_trial))
        return misreading::none;
    const auto found = misreading_of(decoder, frame, from_bytes);
    if (found != misreading::none)
        return ++d_cured_frames == trials_that_convince ? found : misreading::none;
    // Rarer and rarer, so that a long stretch of noise costs little.
    d_next_trial = std::min(4 * d_failures, d_failures + 256);
    d_cured_frames = std::max(std::min(d_cured_frames, 0) - 1, deepest_doubt);
    return misreading::none;
}

} // namespace gr::dwbf
