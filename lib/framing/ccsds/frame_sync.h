// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/ccsds/marker_search.h"
#include "framing/crc.h"

#include <gnuradio/dwbf/batch_decoder.h>

#include <functional>

namespace gr::dwbf {

//! Frames of a marker and a randomised codeword, as in CCSDS 131.0-B, sections 9 and 10.
struct marked_format {
    std::shared_ptr<batch_decoder> decoder;
    std::vector<std::uint8_t> marker;
    bool qpsk = false;
    std::optional<crc> check;
    //! Each with the words that select it. The first is in use, and the others explain failures.
    std::vector<std::pair<std::string, std::vector<std::uint8_t>>> randomisers;
};

/*!
 * \brief Finds and decodes such frames in a stream of soft values.
 *
 * A marker only proposes a frame, and decoding accepts it. After a good frame, the next is expected
 * right behind it. If its marker is not there, the values around are searched for a slip, and only
 * then is it tried without a marker.
 */
class frame_sync
{
public:
    struct frame {
        const std::vector<std::uint8_t>& bytes;
        std::uint64_t offset; //!< of the marker, in values since the start
        std::int32_t iterations;
        long corrected_bits;
    };
    struct listener {
        std::function<void(const frame&)> deliver;
        std::function<void(const std::string&)> warn;
    };

    frame_sync(marked_format format, listener to);

    /*!
     * Reads the stream in place, and gives how many values it has done with. The next call must
     * start with the rest, which is never empty and never more than most_kept().
     */
    std::size_t scan(const float* values, std::size_t size);
    std::size_t most_kept() const { return (d_earlier.size() + 2) * d_length + 2; }
    //! Forgets the stream. Of the values `left` in it, those in no good frame count as skipped.
    void restart(std::size_t left);

    struct {
        std::uint64_t good, failed, crc_errors, false_markers, without_marker, slips, iterations,
            reweighed;
        std::uint64_t skipped; //!< values that went into no good frame
    } count{};

private:
    //! Frames decoded side by side.
    struct decoded {
        std::vector<float> soft;
        std::vector<std::uint8_t> bits, codewords, converged, reweighed;
        std::vector<std::int32_t> iterations;
    };

    bool step();
    bool follow_markers();
    void try_marker(const marker_search::hit& hit);
    void try_without_marker();
    void note_failure(std::size_t start, const orientation& way);
    void decode(decoded& d,
                std::size_t start,
                std::size_t frames,
                const orientation& way,
                std::size_t randomiser = 0);
    bool is_good(const decoded& d, std::size_t index, bool has_marker);
    void deliver(const decoded& d, std::size_t index, std::size_t start);
    std::size_t drop_old_values();

    const marked_format d_format;
    const listener d_listener;
    marker_search d_search;
    const std::size_t d_length;
    std::vector<std::vector<float>> d_signs; //!< of each randomiser
    decoded d_run;
    std::array<decoded, 2> d_earlier;
    std::vector<std::uint8_t> d_bytes;

    //! Places count from the first of `values`.
    struct stream_state {
        const float* values = nullptr; //!< only during scan()
        std::size_t size = 0;
        std::uint64_t dropped = 0; //!< before those
        std::size_t searched = 0;
        std::size_t covered = 0; //!< up to the end of the last good frame
        std::size_t expected = 0;
        int flywheel = 0; //!< frames that may still fail before the lock is lost
        orientation way;
        std::optional<std::uint64_t> after_lone_marker;
        int failures = 0;
        bool explained = false;
    } d_stream;
};

} // namespace gr::dwbf
