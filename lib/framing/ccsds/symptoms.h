// SPDX-License-Identifier: GPL-3.0-or-later
// Tells the user why no CCSDS frames come out.
#pragma once

#include "framing/ccsds/codeblock_decoder.h"

namespace gr::dwbf {

//! Tells the user, once in a stream, which setting does not fit the signal. Places count values.
class symptoms
{
public:
    symptoms(codeblock_decoder& blocks, std::function<void(const std::string&)> warn)
        : d_blocks(blocks), d_warn(std::move(warn))
    {
    }

    void restart() { d_stream = {}; }
    //! Each value of the stream once.
    void note_values(const float* values, std::size_t count);
    //! A search has found a marker.
    void note_marker(std::uint64_t place);
    //! A search has come so far.
    void note_search(std::uint64_t place);
    //! A codeblock between two markers has failed.
    void note_failure(const float* first, const orientation& way);
    void note_success() { d_stream.decoded = true; }

private:
    void say(const std::string& text);

    codeblock_decoder& d_blocks;
    const std::function<void(const std::string&)> d_warn;
    struct stream_state {
        bool said = false;
        bool said_nothing_came = false; //!< A signal may still begin, and have another fault.
        bool decoded = false;
        bool signed_values = false;
        float last_value = 0;
        std::size_t falls = 0; //!< from one value to the next, while none was negative
        std::optional<std::uint64_t> last_marker;
        std::uint64_t last_spacing = 0;
        int failures = 0;
    } d_stream;
};

} // namespace gr::dwbf
