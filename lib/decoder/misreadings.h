// SPDX-License-Identifier: GPL-3.0-or-later
// Notices soft values that follow another convention than ours, such as the other sign.
#pragma once

#include <gnuradio/dwbf/batch_decoder.h>

namespace gr::dwbf {

enum class misreading : std::uint8_t {
    none,
    never_negative, //!< bits, probabilities or unsigned numbers
    offset_bytes,   //!< signed bytes and those offset by 128 are mistaken for each other
    other_sign,
    off_centre, //!< they decode once their mean is subtracted
};

//! Whether a frame looks like bits or probabilities. It takes no time on any other.
bool is_never_negative(const float* soft, std::size_t n);

/*!
 * What most of some decoded frames suffer from. It may decode them again in other readings.
 * \param from_bytes the values were read as signed bytes
 */
misreading find_misreading(batch_decoder& decoder, const batch& done, bool from_bytes);

//! The cause and the cure, for a program or a flowgraph.
std::string explain(misreading found, const batch_decoder& decoder, bool from_bytes);

//! Follows a decoder's frames, and names a misreading once in its life. Threads may share it.
class input_review
{
public:
    //! Frames of misread bytes can converge, to wrong bits. It takes those for failures.
    misreading review(batch_decoder& decoder, const batch& done, bool from_bytes);

private:
    misreading review_frame(batch_decoder& decoder, const batch& frame, bool from_bytes);

    std::mutex d_mutex;
    bool d_told = false;
    bool d_bytes_are_offset = false; //!< in the last frame that showed it either way
    std::size_t d_frames = 0;
    std::size_t d_failures = 0; //!< in a row
    std::size_t d_next_trial = 0;
    int d_cured_frames = 0; //!< that converged in another reading, less those that did not
};

} // namespace gr::dwbf
