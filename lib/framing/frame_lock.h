// SPDX-License-Identifier: GPL-3.0-or-later
// The states of a receiver that expects one frame after another.
#pragma once

#include <cstdint>

namespace gr::dwbf {

class frame_lock
{
public:
    enum class state : std::uint8_t {
        searching, //!< for a sync word, at any place
        checking,  //!< one was found, and its frame has yet to confirm it
        locked,    //!< the next frame is expected right behind the last
        coasting,  //!< it did not come. The search is on again, but later frames are still expected
    };

    //! \param patience how many frames in a row may be missing
    explicit frame_lock(int patience) : d_patience(patience) {}

    bool is(state which) const { return d_state == which; }
    bool expects_frame() const { return !is(state::searching); }

    void lose() { d_state = state::searching; }
    void note_sync_word() { d_state = state::checking; }
    void note_frame()
    {
        d_state = state::locked;
        d_misses = 0;
    }
    void note_miss()
    {
        d_state =
            is(state::checking) || ++d_misses >= d_patience ? state::searching : state::coasting;
    }

private:
    int d_patience;
    int d_misses = 0;
    state d_state = state::searching;
};

} // namespace gr::dwbf
