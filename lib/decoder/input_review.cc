// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/dwbf/input_review.h>

#include <algorithm>
#include <cmath>

namespace gr::dwbf {
namespace {

constexpr std::size_t frames_to_look_at = 64;
constexpr std::size_t failures_before_trial = 3;
constexpr int trials_that_convince = 3;

constexpr const char* never_negative =
    "the soft values are never negative, but bit 0 must be. Convert bits by 2.0 * bits - 1, "
    "probabilities of a 1 by log(p / (1 - p)), and unsigned bytes by subtracting 128";
constexpr const char* offset_bytes =
    "the bytes look offset by 128, but they are read as signed. Subtract 128 first, as an Add "
    "Const block with 128 on the bytes does";

//! Those of an all-ones codeword form one hump, clear of zero.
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
    // 0 and 255.
    if (std::all_of(bytes, bytes + n, [](float x) { return x == 0 || x == -1; }))
        return sizes(0, 0) > n / 4 && sizes(1, 1) > n / 4;
    const auto near_ends = sizes(112, 126);
    return had_errors && near_ends >= 8 && 2 * sizes(127, 128) < near_ends &&
           3 * sizes(0, 14) < near_ends;
}

bool converges_inverted(batch_decoder& decoder, const float* soft)
{
    const auto& c = *decoder.get_code();
    std::vector<float> inverted(c.n());
    std::transform(soft, soft + c.n(), inverted.begin(), std::negate<>());
    std::vector<std::uint8_t> bits(c.k());
    std::int32_t iterations = 0;
    std::uint8_t converged = 0;
    decoder.decode({ inverted.data(), 1, bits.data(), nullptr, &iterations, &converged });
    return converged != 0;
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
            d_inverted_frames = 0;
            continue;
        }
        if (++d_failures < std::max(d_next_trial, failures_before_trial))
            continue;
        if (!converges_inverted(decoder, done.soft + frame * decoder.get_code()->n())) {
            // Rarer and rarer, so that a long stretch of noise costs little.
            d_next_trial = std::min(4 * d_failures, d_failures + 256);
            d_inverted_frames = 0;
        } else if (++d_inverted_frames == trials_that_convince) {
            const bool inverts = decoder.get_settings().flag("invert");
            return std::string("frames keep failing, but decode with their signs reversed; try ") +
                   (inverts ? "invert=False" : "invert=True") +
                   (from_bytes ? ", or subtract 128 if the bytes are unsigned" : "");
        }
    }
    return {};
}

} // namespace gr::dwbf
