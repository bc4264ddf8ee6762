// SPDX-License-Identifier: GPL-3.0-or-later
// Turns the values as they were sent into one for each column, and back.
#pragma once

#include <gnuradio/dwbf/batch_decoder.h>

namespace gr::dwbf {

/*!
 * \brief Between frames as they were sent and as engines take them.
 *
 * Both have room for n values. An engine reads and writes only the first sent_columns(), and takes
 * a positive value for bit 1.
 */
class transmission
{
public:
    //! Keeps a reference to the code.
    transmission(const code& c, bool inverted) : d_code(c), d_inverted(inverted) {}

    bool is_inverted() const { return d_inverted; }

    //! Calls decode(batch) for all of `work`, in as many parts as that takes.
    template <class Decode>
    void pass(const batch& work, Decode decode)
    {
        if (d_inverted || d_code.repeated() > 0) {
            const auto most = std::max<std::size_t>(values_at_once / d_code.n(), 128);
            for (std::size_t first = 0; first < work.frames; first += most)
                decode(fold(work, first, std::min(most, work.frames - first)));
        } else {
            decode(work);
        }
        if (d_inverted || d_code.n() > d_code.sent_columns())
            unfold(work);
    }

private:
    static constexpr std::size_t values_at_once = std::size_t{ 1 } << 21;

    batch fold(const batch& work, std::size_t first, std::size_t frames);
    void unfold(const batch& work) const;

    const code& d_code;
    const bool d_inverted;
    std::vector<float> d_soft;
};

} // namespace gr::dwbf
