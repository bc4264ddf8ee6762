// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/message_passing.h"

namespace gr::dwbf {

message_passing_engine::message_passing_engine(const code& c,
                                               const settings& s,
                                               number_format format)
    : frame_engine(c),
      d_format(format),
      d_hard(s.flag("hard")),
      d_max_iterations(s.max_iterations()),
      d_frame(c.h().bits())
{
}

bool message_passing_engine::all_checks_hold() const
{
    for (std::uint32_t check = 0; check < d_code.m(); ++check)
        if (d_code.h().parity(check, d_word.data()) != 0)
            return false;
    return true;
}

outcome message_passing_engine::decode_frame(const float* soft)
{
    d_frame.load(soft, d_code.n(), d_format, d_hard);
    d_word = d_frame.hard;
    if (d_frame.scale.blank())
        return {};

    start(d_frame);
    outcome result{ 0, all_checks_hold() };
    while (!result.converged && result.iterations < d_max_iterations) {
        iterate(d_frame, d_word);
        result = { result.iterations + 1, all_checks_hold() };
    }
    return result;
}

} // namespace gr::dwbf
