// SPDX-License-Identifier: GPL-3.0-or-later
// Finds frames in a stream by their tags.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>

namespace gr::dwbf {

/*!
 * \brief Cuts a stream into frames that follow each other, and that tags may start anew.
 *
 * A code tag is trusted: a frame that it cuts short is dropped. A start tag may be false, since a
 * correlator sometimes fires within a frame. Frames that overlap are therefore decoded on trial,
 * and the one that needs the fewest corrections stands.
 *
 * Places count values from the stream's start. The steps depend on the values and the tags alone,
 * and not on how many have come at a time.
 */
class tagged_frames
{
public:
    struct frame_kind {
        int code = -1;          //!< the caller's number for it
        std::size_t length = 0; //!< 0 if such frames cannot be decoded, and are skipped
    };

    //! What to do with the values that come next.
    struct step {
        std::size_t frames = 0;  //!< decode so many frames of kind()
        std::size_t used = 0;    //!< then go on so many values later; frames may overlap
        std::size_t skipped = 0; //!< of those, the values that are in no frame
        bool dropped = false;    //!< they began with a tag, so a frame is lost
    };

    //! Decodes the frame that starts `ahead`. Gives the bits that it corrected; none if it failed.
    using trial = std::function<std::optional<long>(int code, std::size_t ahead)>;

    tagged_frames() = default;
    //! \param aligned the stream opens with a frame, so values before the first tag are not skipped
    tagged_frames(frame_kind first, bool aligned) : d_kind(first), d_aligned(aligned) {}

    //! Tags must come in order, and before next() is told of their value.
    void add_start(std::uint64_t place) { d_starts.push_back(place); }
    void add_code(std::uint64_t place, frame_kind kind) { d_codes.push_back({ place, kind }); }

    /*!
     * None if it takes more values than the `size` that wait.
     * \param ended no more will come
     * \param decode needed only where there are start tags
     */
    std::optional<step> next(std::size_t size, bool ended, const trial& decode = {});

    //! Of the last step.
    const frame_kind& kind() const { return d_kind; }
    //! Whether values are still skipped for want of a first tag.
    bool awaits_tag() const { return !d_aligned || (d_kind.length == 0 && !d_saw_code); }

private:
    struct code_tag {
        std::uint64_t place = 0;
        frame_kind kind;
    };
    struct waiting {
        std::size_t size;
        bool ended;
        const trial& decode;
    };

    void follow_tags();
    std::size_t until_break(std::size_t size, std::size_t period) const;
    std::optional<step> settle_overlap(const waiting& values, std::size_t until_tag);
    long cost_of(const waiting& values, std::uint64_t start, bool tagged);
    step accept(std::size_t frames, std::size_t used);
    step skip(std::size_t values);

    frame_kind d_kind;
    bool d_aligned = false;
    bool d_saw_code = false;
    std::deque<std::uint64_t> d_starts;
    std::deque<code_tag> d_codes;
    std::uint64_t d_place = 0;
    std::optional<std::uint64_t> d_last_tag;
    std::uint64_t d_covered = 0; //!< up to the end of the last frame
    std::uint64_t d_gap = 0;     //!< before that frame, as a sync word leaves it
    std::map<std::uint64_t, std::optional<long>> d_trials; //!< by their start
};

} // namespace gr::dwbf
