// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/dwbf/encoder.h>

#include "code/fail.h"

namespace gr::dwbf {

encoder::sptr encoder::make(code::sptr c) { return std::make_shared<encoder>(std::move(c)); }

encoder::encoder(code::sptr c)
    : generic_encoder("dwbf_encoder"),
      d_code(required(std::move(c), "a code")),
      d_codewords(d_code->k())
{
}

void encoder::generic_work(work_input<fec::generic_encoder> in, void* out)
{
    d_code->encode(static_cast<const std::uint8_t*>(in), d_codewords.get_for_work(*d_logger),
                   static_cast<std::uint8_t*>(out));
}

double encoder::rate() { return rate_rounded_up(d_code->n(), d_code->k()); }

int encoder::get_input_size() { return static_cast<int>(d_codewords.get() * d_code->k()); }

int encoder::get_output_size() { return static_cast<int>(d_codewords.get() * d_code->n()); }

bool encoder::set_frame_size(unsigned int frame_size)
{
    d_codewords.set_frame_size(frame_size);
    return true;
}

} // namespace gr::dwbf
