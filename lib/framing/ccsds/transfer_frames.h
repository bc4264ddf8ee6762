// SPDX-License-Identifier: GPL-3.0-or-later
// Joins CCSDS transfer frames that were sliced across codewords.
#pragma once

#include <gnuradio/dwbf/counters.h>

#include <functional>

namespace gr::dwbf {

/*!
 * \brief Cuts transfer frames from the bytes of successive codewords (CCSDS 131.0-B, section 8).
 *
 * Each frame follows a marker of its own. A wrong frame length would give wrong frames, so the
 * first frame waits for the second marker.
 */
class transfer_frames
{
public:
    struct listener {
        std::function<void(const std::uint8_t* frame)> deliver;
        std::function<void(const std::string&)> warn;
    };

    //! \param length of a frame in bytes, without its marker
    //! \param totals gets the "dropped_bytes" that were in no whole frame, and the "cut_frames"
    transfer_frames(std::vector<std::uint8_t> marker,
                    std::size_t length,
                    counters& totals,
                    listener to)
        : d_marker(std::move(marker)), d_length(length), d_totals(totals), d_listener(std::move(to))
    {
    }

    void add(const std::uint8_t* bytes, std::size_t count);
    //! For a lost codeword, or the end.
    void interrupt();
    //! Drops all that waits.
    void discard() { drop(d_bytes.size() - d_first); }

private:
    enum class length_state : std::uint8_t { untested, right, wrong };

    bool step(bool ended);
    std::size_t find_marker(std::size_t from) const;
    void suggest_marker();
    void drop(std::size_t count);

    const std::vector<std::uint8_t> d_marker;
    const std::size_t d_length;
    counters& d_totals;
    const listener d_listener;
    std::vector<std::uint8_t> d_bytes;
    std::size_t d_first = 0; //!< in d_bytes
    length_state d_state = length_state::untested;
    bool d_warned = false;
};

} // namespace gr::dwbf
