// SPDX-License-Identifier: GPL-3.0-or-later
// Warns of soft values that follow another convention, such as the other sign.
#pragma once

#include <gnuradio/dwbf/batch_decoder.h>

namespace gr::dwbf {

//! Notices soft values that follow another convention than ours. Gives one warning in its life.
class input_review
{
public:
    /*!
     * Returns the warning, or nothing. It may decode a failed frame again in another reading.
     * \param from_bytes the values were signed bytes
     */
    std::string review(batch_decoder& decoder, const batch& done, bool from_bytes = false);

private:
    std::string look_at_values(const batch& done, std::size_t n, bool from_bytes);
    std::string follow_failures(batch_decoder& decoder, const batch& done, bool from_bytes);

    std::mutex d_mutex;
    bool d_warned = false;
    std::size_t d_frames_seen = 0;
    std::size_t d_failures = 0; //!< in a row
    std::size_t d_next_trial = 0;
    int d_cured_frames = 0; //!< that converged in another reading, less those that did not
};

} // namespace gr::dwbf
