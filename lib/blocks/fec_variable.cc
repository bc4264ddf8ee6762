// SPDX-License-Identifier: GPL-3.0-or-later
// What the encoder variable and the decoder variable share.
#include <gnuradio/dwbf/fec_variable.h>

#include "code/fail.h"

#include <cmath>

namespace gr::dwbf {

std::uint32_t codeword_count::get_for_work(gr::logger& log)
{
    const std::uint32_t size = d_frame_size;
    if (size % d_k != 0 && !d_warned.exchange(true))
        log.warn("{}", join("a packet of ", size, " information bits is no multiple of ", d_k,
                            ", so its last ", size % d_k,
                            " are dropped; dwbf.pdu_encoder and dwbf.pdu_decoder take any length"));
    return size / d_k;
}

double rate_rounded_up(std::uint32_t out, std::uint32_t in)
{
    const double rate = static_cast<double>(out) / in;
    // The stock packet_rx truncates 1 / rate(), so a rate of 1/m stays as it is if that is safe.
    const std::uint32_t whole_inverse = in / out;
    const bool safe = out % in == 0 || (in % out == 0 && rate * whole_inverse == 1);
    return safe ? rate : std::nextafter(rate, HUGE_VAL);
}

} // namespace gr::dwbf
