// SPDX-License-Identifier: GPL-3.0-or-later
// What decoding gives.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace gr::dwbf {

//! What became of one frame.
struct outcome {
    std::int32_t iterations = 0; //!< with those of any second try
    bool converged = false;      //!< every check holds, and nothing speaks against the word
    bool hopeless = false;       //!< it looked like noise, and was given up
    // The flags. The table below says what each means.
    bool rescued = false;
    bool osd = false;
    bool reweighed = false;
};

struct flag_info {
    const char* name;
    bool outcome::* member;
    const char* meaning;
};

//! Python's Result, the tags, the PDUs' metadata, the statistics and the simulator report these.
inline constexpr std::array frame_flags{
    flag_info{ "rescued", &outcome::rescued, "flipping failed and min-sum took over" },
    flag_info{ "osd", &outcome::osd, "ordered statistics decided the frame" },
    flag_info{ "reweighed", &outcome::reweighed,
               "the frame failed at first, and the option reweigh saved it" },
};

//! Decoded frames, one after the other. Bits take one byte each.
struct result {
    std::vector<std::uint8_t> bits;      //!< k for each frame
    std::vector<std::uint8_t> codewords; //!< n for each frame, unless only the bits were asked for
    //! n for each frame, if asked for: the final beliefs, in the input's sign and scale
    std::vector<float> soft;
    std::vector<outcome> outcomes;
};

//! How much of a result is filled. Each includes those before it.
enum class detail_level : std::uint8_t { bits, codewords, soft };

} // namespace gr::dwbf
