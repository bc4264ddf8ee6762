// SPDX-License-Identifier: GPL-3.0-or-later
// The state of a frame while its bits are flipped.
#pragma once

#include "engine/received_frame.h"

#include <gnuradio/dwbf/graph.h>

namespace gr::dwbf {

//! A frame while its bits are being flipped.
struct frame : received_frame {
    explicit frame(const graph& g)
        : received_frame(g.bits()),
          h(g),
          word(g.bits()),
          syndrome(g.checks()),
          unsatisfied(g.bits())
    {
    }

    //! Goes back to the hard decision.
    void restart()
    {
        iteration = 0;
        word = hard;
        std::fill(syndrome.begin(), syndrome.end(), 0);
        std::fill(unsatisfied.begin(), unsatisfied.end(), 0);
        syndrome_weight = 0;
        for (std::uint32_t check = 0; check < h.checks(); ++check)
            if (h.parity(check, word.data()) != 0)
                toggle(check);
    }

    void flip(std::uint32_t bit)
    {
        word[bit] ^= 1;
        for (const auto check : h.checks_of(bit))
            toggle(check);
    }

    //! y_n (1 - 2 u_n): how well the channel supports the present decision.
    float agreement(std::uint32_t bit) const
    {
        return signed_by(word[bit] ^ hard[bit], magnitude[bit]);
    }

    //! The sum of 1 - 2 s_m over a bit's checks.
    int check_balance(std::uint32_t bit) const
    {
        return static_cast<int>(h.checks_of(bit).size()) - 2 * unsatisfied[bit];
    }

    const graph& h;
    std::vector<std::uint8_t> word;     //!< u
    std::vector<std::uint8_t> syndrome; //!< s
    std::vector<int> unsatisfied;       //!< U: each bit's failing checks
    int syndrome_weight = 0;
    int iteration = 0; //!< l, from 1
    int attempt = 0;   //!< from 0; above that only when re-decoding

private:
    void toggle(std::uint32_t check)
    {
        const int change = (syndrome[check] ^= 1) != 0 ? 1 : -1;
        syndrome_weight += change;
        for (const auto bit : h.bits_of(check))
            unsatisfied[bit] += change;
    }
};

//! The two least of some magnitudes, and whose the least is.
struct two_least {
    explicit two_least(float limit = 0) : least(limit), second(limit) {}

    void add(std::uint32_t index, float value)
    {
        holder = value < least ? index : holder;
        second = std::min(second, std::max(least, value));
        least = std::min(least, value);
    }

    //! The least of the others.
    float without(std::uint32_t index) const { return index == holder ? second : least; }

    float least;
    float second;
    std::uint32_t holder = 0;
};

} // namespace gr::dwbf
