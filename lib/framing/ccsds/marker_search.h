// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::dwbf {

//! How a carrier's unknown phase has turned a frame.
struct orientation {
    bool swapped = false;               //!< the two values of each symbol have changed places
    std::array<float, 2> signs{ 1, 1 }; //!< of the frame's even and odd values

    //! Value i of the frame that starts at `start`.
    float read(const float* values, std::size_t start, std::size_t i) const
    {
        return values[(start + i) ^ (swapped ? 1 : 0)] * signs[i % 2];
    }
};

//! Finds a marker in soft values of any scale, in BPSK's two orientations or QPSK's eight.
class marker_search
{
public:
    //! \param marker 32 or 64 bits, one a byte
    marker_search(const std::vector<std::uint8_t>& marker, bool qpsk);

    std::size_t length() const { return d_marker.size(); }

    //! Whether the marker is here, lying that way.
    bool is_at(const float* values, std::size_t start, const orientation& way) const
    {
        return likeness(values, start, way) >= d_least_likeness;
    }

    struct hit {
        std::size_t start = 0;
        orientation way;
    };
    //! The first that starts from `first` and before `last`. QPSK's values must be whole symbols.
    std::optional<hit> find(const float* values, std::size_t first, std::size_t last);

private:
    static constexpr std::size_t tile = 64;
    static constexpr std::size_t stretch = 16 * tile;
    static constexpr std::size_t row = stretch + 3 * tile;
    using counts = std::array<std::uint8_t, tile>;

    float likeness(const float* values, std::size_t start, const orientation& way) const;
    counts wrong_signs(std::size_t start, std::size_t rail) const;
    std::optional<hit>
    find_one_way(const float* values, std::size_t first, std::size_t last, bool swapped);

    std::vector<float> d_marker; //!< -1 or 1
    //! For each rail, where in d_misses each pair of its bits is judged, at a start of 0.
    std::array<std::vector<std::size_t>, 2> d_pairs;
    bool d_qpsk;
    float d_least_likeness;
    std::uint8_t d_most_wrong;
    std::array<std::uint8_t, row> d_signs{};
    //! A row for each pair of bits 00 to 11: how many of signs i and i + 2 differ from them.
    std::array<std::uint8_t, 4 * row> d_misses{};
};

} // namespace gr::dwbf
