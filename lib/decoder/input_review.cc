// SPDX-License-Identifier: GPL-3.0-or-later
// Warns of soft values that follow another convention, such as the other sign.
#include <gnuradio/dwbf/input_review.h>

#include "engine/scaling.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::dwbf {
namespace {

constexpr std::size_t frames_to_look_at = 64;
constexpr std::size_t failures_before_trial = 3;
constexpr int trials_that_convince = 3;
//! On a short code, noise often converges in another reading too, so failed trials count against.
constexpr int deepest_doubt = -12;

constexpr const char* never_negative =
    "the soft values are never negative, but their sign must tell the bit. Convert bits by 2.0 * "
    "bits - 1, "
    "probabilities of a 1 by log(p / (1 - p)), and unsigned bytes by subtracting 128";
constexpr const char* offset_bytes =
    "the bytes look offset by 128, but they are read as signed. Subtract 128 first, as an Add "
    "Const block with 128 on the bytes does";

//! True for what looks like bits or probabilities. An all-ones codeword is never negative either,
//! but its values form one hump, clear of zero.
bool is_never_negative(const float* soft, std::size_t n)
{
    const auto count = static_cast<double>(n);
    double mean = 0;
    for (std::size_t i = 0; i < n; ++i) {
        if (soft[i] < 0)
            return false;
        mean += std::isfinite(soft[i]) ? soft[i] / count : 0;
    }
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

//! Read as signed, the least sure values lie at both ends of the range, and do not pile up there.
bool looks_offset(const float* bytes, std::size_t n, bool had_errors)
{
    const auto sizes = [&](float least, float most) {
        return static_cast<std::size_t>(std::count_if(bytes, bytes + n, [=](float x) {
            return std::abs(x) >= least && std::abs(x) <= most;
        }));
    };
    // Unsigned hard decisions, 0 and 255, read as 0 and -1.
    if (std::all_of(bytes, bytes + n, [](float x) { return x == 0 || x == -1; }))
        return sizes(0, 0) > n / 4 && sizes(1, 1) > n / 4;
    // So do values that were clipped. Signed ones would have as many at +1.
    const auto times = [&](float value) { return std::count(bytes, bytes + n, value); };
    if (std::min(times(0), times(-1)) > 4 * times(1) + 16 && sizes(64, 128) > 0)
        return true;
    const auto near_ends = sizes(112, 126);
    return had_errors && near_ends >= 8 && 2 * sizes(127, 128) < near_ends &&
           3 * sizes(0, 14) < near_ends;
}

template <class Change>
bool converges_with(batch_decoder& decoder, const float* soft, Change change)
{
    const auto& c = *decoder.get_code();
    std::vector<float> changed(c.n());
    std::transform(soft, soft + c.n(), changed.begin(), change);
    std::vector<std::uint8_t> bits(c.k());
    std::int32_t iterations = 0;
    std::uint8_t converged = 0;
    decoder.decode({ changed.data(), 1, bits.data(), nullptr, &iterations, &converged });
    return converged != 0;
}

//! The advice that makes a frame which failed converge, or nothing.
std::string cure_for(batch_decoder& decoder, const float* soft, bool from_bytes)
{
    if (from_bytes &&
        converges_with(decoder, soft, [](float x) { return x < 0 ? x + 128 : x - 128; }))
        return offset_bytes;
    if (converges_with(decoder, soft, std::negate<>()))
        return std::string("frames keep failing, but decode with their signs reversed; try ") +
               (decoder.get_settings().flag("invert") ? "invert=False" : "invert=True") +
               (from_bytes ? ", or subtract 128 if the bytes are unsigned" : "");
    // Known bits all have the greatest size, and say nothing about an offset.
    std::vector<float> varied(soft, soft + decoder.get_code()->n());
    float greatest = 0;
    for (const float x : varied)
        greatest = std::max(greatest, std::abs(x));
    varied.erase(std::remove_if(varied.begin(), varied.end(),
                                [&](float x) { return is_erasure(x) || std::abs(x) == greatest; }),
                 varied.end());
    const auto n = static_cast<double>(std::max<std::size_t>(varied.size(), 1));
    const auto mean = static_cast<float>(std::accumulate(varied.begin(), varied.end(), 0.0) / n);
    const auto positive =
        std::count_if(varied.begin(), varied.end(), [](float x) { return x > 0; });
    // An offset is smaller than most values. Beside huge ones it would only flatten the others.
    const auto smaller = std::count_if(varied.begin(), varied.end(),
                                       [&](float x) { return 4 * std::abs(x) < std::abs(mean); });
    const bool lopsided = std::abs(static_cast<double>(positive) / n - 0.5) > 0.1 &&
                          static_cast<double>(smaller) < n / 4;
    if (lopsided && converges_with(decoder, soft, [mean](float x) { return x - mean; }))
        return "frames keep failing, but decode once their mean is subtracted; the two bits must "
               "lie on both sides of zero, as 2.0 * bits - 1 does";
    return {};
}

} // namespace

std::string input_review::review(batch_decoder& decoder, const batch& done, bool from_bytes)
{
    const std::scoped_lock lock(d_mutex);
    if (d_warned)
        return {};
    auto warning = look_at_values(done, decoder.get_code()->n(), from_bytes);
    if (warning.empty())
        warning = follow_failures(decoder, done, from_bytes);
    d_warned = !warning.empty();
    return warning;
}

std::string input_review::look_at_values(const batch& done, std::size_t n, bool from_bytes)
{
    // Later calls may bring other data, so the first frame of each is worth a look.
    for (std::size_t frame = 0; frame < done.frames; ++frame, ++d_frames_seen) {
        const bool early = d_frames_seen < frames_to_look_at;
        if (!early && frame > 0)
            break;
        const float* soft = done.soft + frame * n;
        if (is_never_negative(soft, n))
            return never_negative;
        const bool failed = done.converged[frame] == 0;
        if (from_bytes && (early || failed) && looks_offset(soft, n, done.iterations[frame] > 0))
            return offset_bytes;
    }
    return {};
}

std::string
input_review::follow_failures(batch_decoder& decoder, const batch& done, bool from_bytes)
{
    for (std::size_t frame = 0; frame < done.frames; ++frame) {
        if (done.converged[frame] != 0) {
            d_failures = d_next_trial = 0;
            d_cured_frames = std::min(d_cured_frames, 0);
            continue;
        }
        if (++d_failures < std::max(d_next_trial, failures_before_trial))
            continue;
        auto cure = cure_for(decoder, done.soft + frame * decoder.get_code()->n(), from_bytes);
        if (cure.empty()) {
            // Rarer and rarer, so that a long stretch of noise costs little.
            d_next_trial = std::min(4 * d_failures, d_failures + 256);
            d_cured_frames = std::max(std::min(d_cured_frames, 0) - 1, deepest_doubt);
        } else if (++d_cured_frames == trials_that_convince) {
            return cure;
        }
    }
    return {};
}

} // namespace gr::dwbf
