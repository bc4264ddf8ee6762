// SPDX-License-Identifier: GPL-3.0-or-later
// Searches soft values for a CCSDS marker.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::dwbf {

/*!
 * \brief How a demodulator has changed a frame, by not knowing the carrier's phase.
 *
 * A frame's even values are sent on I and its odd ones on Q. Each of these two rails may arrive
 * inverted, they may have changed places, and with OQPSK one of them may be a symbol late.
 */
struct orientation {
    std::array<int, 2> shifts{ 0, 0 };  //!< how many values after its own place each rail lies
    std::array<float, 2> signs{ 1, 1 }; //!< of each rail

    //! Value i of the frame that starts at `first`.
    float read(const float* first, std::size_t i) const
    {
        return (first + i)[shifts[i % 2]] * signs[i % 2];
    }
    //! How far a late rail reaches beyond the frame's end, in values.
    std::size_t overhang() const { return std::max({ shifts[0] - 1, shifts[1], 0 }); }
};

//! Finds a marker in soft values of any scale, in every orientation.
class marker_search
{
public:
    static constexpr std::size_t most_overhang = 2;
    //! A marker up to so many values from its place tells of lost or repeated symbols.
    static constexpr std::size_t slack = 32;

    //! \param marker 16 to 64 bits in whole bytes, one bit a byte
    marker_search(const std::vector<std::uint8_t>& marker, bool qpsk);

    std::size_t length() const { return d_marker.size(); }
    //! The values that find() reads from each place on.
    std::size_t reach() const { return length() + (d_qpsk ? most_overhang : 0); }

    //! Whether the marker starts at `first`, lying that way.
    bool is_at(const float* first, const orientation& way) const
    {
        return likeness(first, way) >= d_least_likeness;
    }
    //! Whether more than three quarters of its signs are the opposite. It misses far less often.
    bool is_inverted_at(const float* first, const orientation& way) const;

    struct hit {
        std::size_t start = 0;
        orientation way;
    };
    //! The first that starts from `first` and before `last`.
    std::optional<hit> find(const float* values, std::size_t first, std::size_t last);

private:
    static constexpr std::size_t tile = 64;
    static constexpr std::size_t stretch = 16 * tile;
    static constexpr std::size_t row = stretch + 3 * tile;
    using counts = std::array<std::uint8_t, tile>;

    float likeness(const float* first, const orientation& way) const;
    void judge_pairs(const float* first, std::size_t count);
    counts wrong_signs(std::ptrdiff_t start, std::size_t rail) const;
    std::optional<hit>
    find_in_tile(const float* values, std::size_t start, std::size_t count) const;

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
