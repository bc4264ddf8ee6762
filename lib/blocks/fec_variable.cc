// SPDX-License-Identifier: GPL-3.0-or-later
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
    return std::nextafter(static_cast<double>(out) / in, HUGE_VAL);
}

} // namespace gr::dwbf
