// SPDX-License-Identifier: GPL-3.0-or-later
// 5G's rate matching and bit interleaver for one code block (TS 38.212, 5.4.2).
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace gr::dwbf {

//! Places in the buffer, from the first of a pair to before the second. They ascend, and do not
//! touch.
using stretches = std::vector<std::pair<std::uint32_t, std::uint32_t>>;

//! What one transmission sends of a code block. Places leave the fillers out.
struct rate_matching {
    std::size_t start;  //!< k_0
    std::size_t length; //!< E
    std::size_t rows;   //!< Q_m

    void send(const std::vector<std::uint8_t>& buffer, std::uint8_t* out) const;
};

//! The sum of all transmissions' soft values.
class circular_buffer
{
public:
    explicit circular_buffer(std::size_t size) : d_values(size) {}

    void add(const rate_matching& how, const float* soft);
    void clear();

    const stretches& reached() const { return d_reached; }
    std::size_t reached_count() const;
    //! The values of reached(), side by side. They may be in `scratch`.
    const float* gather(std::vector<float>& scratch) const;

private:
    void reach(std::size_t first, std::size_t last);

    std::vector<float> d_values;
    stretches d_reached;
};

} // namespace gr::dwbf
