// SPDX-License-Identifier: GPL-3.0-or-later
// Counting wrong signs rules out nearly every place, many at a time. The soft values judge the
// rest.
#include "framing/ccsds/marker_search.h"

#include "code/fail.h"

#include <cmath>
#include <cstring>

namespace gr::dwbf {
namespace {

//! The rails in order, swapped, and each of those with one rail a symbol late.
constexpr std::array<std::array<int, 2>, 4> rail_shifts{
    { { 0, 0 }, { 1, -1 }, { 0, 2 }, { 3, -1 } }
};

//! A limit for a marker of any length, from those for the standard's two.
double limit_for(std::size_t bits, double at_32, double at_64)
{
    return at_32 + (at_64 - at_32) * (static_cast<double>(bits) - 32) / 32;
}

} // namespace

// Wherever the standard's codes decode, 99.9% of their markers pass both tests. Noise passes them a
// few times in a million places.
marker_search::marker_search(const std::vector<std::uint8_t>& marker, bool qpsk)
    : d_qpsk(qpsk),
      d_least_likeness(static_cast<float>(limit_for(marker.size(), 0.9, 0.72))),
      d_most_wrong(static_cast<std::uint8_t>(std::max(limit_for(marker.size(), 4, 17), 0.0)))
{
    if (marker.size() < 16 || marker.size() > 64 || marker.size() % 8 != 0)
        fail("a marker must have 2 to 8 whole bytes, not ", marker.size(), " bits");
    for (std::size_t i = 0; i < marker.size(); ++i) {
        d_marker.push_back(marker[i] != 0 ? 1 : -1);
        if (i % 4 < 2)
            d_pairs[i % 2].push_back((2 * (marker[i] & 1U) + (marker[i + 2] & 1U)) * row + i);
    }
}

//! The correlation over the sum of the sizes, as in Massey's rule: 1 if every sign is right.
float marker_search::likeness(const float* first, const orientation& way) const
{
    // A bound keeps one huge value from outvoting the others.
    std::array<float, 64> agreement{};
    float size = 0;
    for (std::size_t i = 0; i < length(); ++i) {
        const float x = way.read(first, i) * d_marker[i];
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

bool marker_search::is_inverted_at(const float* first, const orientation& way) const
{
    std::size_t opposed = 0;
    for (std::size_t i = 0; i < length(); ++i)
        opposed += way.read(first, i) * d_marker[i] < 0 ? 1 : 0;
    return 4 * opposed > 3 * length();
}

void marker_search::judge_pairs(const float* first, std::size_t count)
{
    auto* signs = d_signs.data();
    for (std::size_t i = 0; i < count; ++i)
        signs[i] = first[i] > 0 ? 1 : 0;
    for (std::size_t i = 0; i < count; ++i) {
        const std::uint8_t ones = d_signs[i] + d_signs[i + 2];
        const std::uint8_t falls = 1 + d_signs[i] - d_signs[i + 2];
        d_misses[i] = ones;
        d_misses[row + i] = falls;
        d_misses[2 * row + i] = 2 - falls;
        d_misses[3 * row + i] = 2 - ones;
    }
}

//! Among the marker's even or odd bits, for a tile of starts.
marker_search::counts marker_search::wrong_signs(std::ptrdiff_t start, std::size_t rail) const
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
        const auto count = std::min(stretch, last - first);
        judge_pairs(values + first, count + reach() - 1);
        for (std::size_t start = 0; start < count; start += tile)
            if (const auto found =
                    find_in_tile(values + first, start, std::min(tile, count - start)))
                return hit{ first + found->start, found->way };
    }
    return std::nullopt;
}

//! The earliest, and there the orientation that fits best.
std::optional<marker_search::hit>
marker_search::find_in_tile(const float* values, std::size_t start, std::size_t count) const
{
    const auto half = static_cast<std::uint8_t>(length() / 2);
    const bool qpsk = d_qpsk;
    std::optional<hit> best;
    float best_likeness = 0;
    for (std::size_t kind = 0; kind < (qpsk ? rail_shifts.size() : 1); ++kind) {
        const auto shifts = rail_shifts[kind];
        const auto even = wrong_signs(static_cast<std::ptrdiff_t>(start) + shifts[0], 0);
        const auto odd = wrong_signs(static_cast<std::ptrdiff_t>(start) + shifts[1], 1);
        counts wrong{};
        std::uint8_t fewest = 255;
        for (std::size_t i = 0; i < tile; ++i) {
            const auto a = even[i];
            const auto b = odd[i];
            const auto alike = std::min<std::uint8_t>(a + b, 2 * half - a - b);
            const auto opposed = std::min<std::uint8_t>(half + a - b, half - a + b);
            wrong[i] = std::min<std::uint8_t>(alike, opposed | (qpsk ? 0 : 255));
            fewest = std::min(fewest, wrong[i]);
        }
        for (std::size_t i = 0; fewest <= d_most_wrong && i < count; ++i) {
            if (wrong[i] > d_most_wrong)
                continue;
            const auto sign = [&](int errors) { return errors < half ? 1.0F : -1.0F; };
            const float both = sign(even[i] + odd[i]);
            const orientation way{
                shifts, { qpsk ? sign(2 * even[i]) : both, qpsk ? sign(2 * odd[i]) : both }
            };
            const float fit = likeness(values + start + i, way);
            if (fit >= d_least_likeness &&
                (!best || start + i < best->start || fit > best_likeness)) {
                best = { start + i, way };
                best_likeness = fit;
                count = i + 1;
            }
        }
    }
    return best;
}

} // namespace gr::dwbf
