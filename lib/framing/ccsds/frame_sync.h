// SPDX-License-Identifier: GPL-3.0-or-later
// Finds CCSDS codeblocks in a stream of soft values.
#pragma once

#include "framing/ccsds/symptoms.h"
#include "framing/frame_lock.h"

namespace gr::dwbf {

/*!
 * \brief Finds codeblocks in a stream of soft values.
 *
 * A marker only proposes a codeblock, and decoding accepts it. After a good one, the next is
 * expected right behind it. If its marker is not there, the values around are searched for a slip,
 * and only then is it tried without a marker.
 */
class frame_sync
{
public:
    //! A frame's offset is that of its marker, in values since the start.
    frame_sync(ccsds_format format, counters& totals, const codeblock_decoder::listener& to);

    /*!
     * Reads the stream in place, and gives how many values it has done with. The next call must
     * start with the rest, which is never empty and never more than most_kept().
     */
    std::size_t scan(const float* values, std::size_t size);
    std::size_t most_kept() const { return (d_earlier.size() + 2) * d_length + 256; }
    //! The stream ends with this rest. Gives the frame that waited for another marker.
    void finish(const float* values, std::size_t size);
    //! Forgets the stream. Of the values `left` in it, those in no good frame count as skipped.
    void restart(std::size_t left);

    codeblock_decoder blocks;

private:
    static constexpr int most_blocks_without_marker = 8;

    //! Why a place was tried.
    enum class reason : std::uint8_t { marker_when_due, marker_found, due_without_marker };
    //! A codeblock in d_run that the next marker may still contradict.
    struct attempt {
        reason why;
        std::size_t index;
        orientation way;
    };

    bool step();
    bool follow_markers();
    bool settle();
    void conclude(const attempt& tried, std::size_t start, bool slipped);
    void deliver_earlier(std::size_t start, const orientation& way);
    void note_failure(std::size_t start, const orientation& way);
    void deliver(const codeblock_decoder::run& r, std::size_t index, std::size_t start);
    std::size_t drop_old_values();

    symptoms d_symptoms;
    const std::size_t d_length;
    const std::size_t d_half_codeword;
    codeblock_decoder::run d_run;
    std::array<codeblock_decoder::run, 2> d_earlier;

    //! Places count from the first of `values`.
    struct stream_state {
        const float* values = nullptr; //!< only during scan()
        std::size_t size = 0;
        std::uint64_t dropped = 0; //!< before those
        bool ended = false;
        std::size_t searched = 0;
        std::size_t covered = 0; //!< up to the end of the last good codeword
        std::size_t expected = 0;
        frame_lock lock{ most_blocks_without_marker };
        orientation way;
        std::optional<attempt> unsettled; //!< at `searched` if it was found, or else at `expected`
        std::optional<std::uint64_t> after_lone_marker;
    } d_stream;
};

} // namespace gr::dwbf
