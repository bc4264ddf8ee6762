// SPDX-License-Identifier: GPL-3.0-or-later
// Counting wrong signs rules out nearly every place, many at a time. The soft values judge the
// rest.
#include "framing/ccsds/marker_search.h"

#include "code/fail.h"

#include <cmath>
#include <cstring>

namespace gr::dwbf {

// Wherever the marker's codes decode, 99.9% of markers pass both tests. Noise passes them a few
// times in a million places.
marker_search::marker_search(const std::vector<std::uint8_t>& marker, bool qpsk)
    : d_qpsk(qpsk),
      d_least_likeness(marker.size() == 64 ? 0.72F : 0.9F),
      d_most_wrong(marker.size() == 64 ? 17 : 4)
{
    if (marker.size() != 32 && marker.size() != 64)
        fail("a marker must have 32 or 64 bits, not ", marker.size());
    for (std::size_t i = 0; i < marker.size(); ++i) {
        d_marker.push_back(marker[i] != 0 ? 1 : -1);
        if (i % 4 < 2)
            d_pairs[i % 2].push_back((2 * (marker[i] & 1U) + (marker[i + 2] & 1U)) * row + i);
    }
}

//! The correlation over the sum of the sizes, as in Massey's rule: 1 if every sign is right.
float marker_search::likeness(const float* values, std::size_t start, const orientation& way) const
{
    // A bound keeps one huge value from outvoting the others.
    std::array<float, 64> agreement{};
    float size = 0;
    for (std::size_t i = 0; i < length(); ++i) {
        const float x = way.read(values, start, i) * d_marker[i];
        agreement[i] = std::isnan(x) ? 0 : std::clamp(x, -1e36F, 1e36F);
        size += std::abs(agreement[i]);
    }
    const float most = 4 * size / static_cast<float>(length());
    float sum = size = 0;
    for (std::size_t i = 0; i < length(); ++i) {
        sum += std::clamp(agreement[i], -most, most);
        size += std::min(std::abs(agreement[i]), most);
    }
    return size > 0 ? sum / size : 0;
}

//! Among the marker's even or odd bits, for a tile of starts.
marker_search::counts marker_search::wrong_signs(std::size_t start, std::size_t rail) const
{
    using bytes = std::uint8_t __attribute__((vector_size(16)));
    std::array<bytes, tile / 16> sums{};
    for (const auto pair : d_pairs[rail]) {
        for (std::size_t part = 0; part < sums.size(); ++part) {
            bytes misses;
            std::memcpy(&misses, d_misses.data() + pair + start + 16 * part, 16);
            sums[part] += misses;
        }
    }
    counts result{};
    std::memcpy(result.data(), sums.data(), tile);
    return result;
}

std::optional<marker_search::hit>
marker_search::find(const float* values, std::size_t first, std::size_t last)
{
    for (; first < last; first += stretch) {
        const auto end = std::min(first + stretch, last);
        const auto plain = find_one_way(values, first, end, false);
        const auto swapped =
            d_qpsk ? find_one_way(values, first, plain ? plain->start : end, true) : std::nullopt;
        if (plain || swapped)
            return swapped ? swapped : plain;
    }
    return std::nullopt;
}

std::optional<marker_search::hit>
marker_search::find_one_way(const float* values, std::size_t first, std::size_t last, bool swapped)
{
    const auto odd = swapped ? first % 2 : 0;
    const float* from = values + first - odd;
    const auto count = odd + last - first + length() - 1;
    auto* signs = d_signs.data();
    if (swapped) {
        for (std::size_t i = 0; i < count; i += 2) {
            signs[i] = from[i + 1] > 0 ? 1 : 0;
            signs[i + 1] = from[i] > 0 ? 1 : 0;
        }
    } else {
        for (std::size_t i = 0; i < count; ++i)
            signs[i] = from[i] > 0 ? 1 : 0;
    }
    for (std::size_t i = 0; i < count; ++i) {
        const std::uint8_t ones = d_signs[i] + d_signs[i + 2];
        const std::uint8_t falls = 1 + d_signs[i] - d_signs[i + 2];
        d_misses[i] = ones;
        d_misses[row + i] = falls;
        d_misses[2 * row + i] = 2 - falls;
        d_misses[3 * row + i] = 2 - ones;
    }

    const auto half = static_cast<std::uint8_t>(length() / 2);
    const bool qpsk = d_qpsk;
    for (auto start = first; start < last; start += tile) {
        const auto even = wrong_signs(odd + start - first, 0);
        const auto uneven = wrong_signs(odd + start - first, 1);
        counts wrong{};
        std::uint8_t fewest = 255;
        for (std::size_t i = 0; i < tile; ++i) {
            const auto a = even[i];
            const auto b = uneven[i];
            const auto alike = std::min<std::uint8_t>(a + b, 2 * half - a - b);
            const auto opposed = std::min<std::uint8_t>(half + a - b, half - a + b);
            wrong[i] = std::min<std::uint8_t>(alike, opposed | (qpsk ? 0 : 255));
            fewest = std::min(fewest, wrong[i]);
        }
        for (std::size_t i = 0; fewest <= d_most_wrong && i < std::min(tile, last - start); ++i) {
            if (wrong[i] > d_most_wrong)
                continue;
            const auto sign = [&](int errors) { return errors < half ? 1.0F : -1.0F; };
            const float both = sign(even[i] + uneven[i]);
            const orientation way{
                swapped, { qpsk ? sign(2 * even[i]) : both, qpsk ? sign(2 * uneven[i]) : both }
            };
            if (is_at(values, start + i, way))
                return hit{ start + i, way };
        }
    }
    return std::nullopt;
}

} // namespace gr::dwbf
