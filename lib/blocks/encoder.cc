// SPDX-License-Identifier: GPL-3.0-or-later
// The encoder as a gr-fec variable.
#include <gnuradio/dwbf/encoder.h>

#include "code/fail.h"

namespace gr::dwbf {
namespace {

bool are_bits(const std::uint8_t* bytes, std::size_t count)
{
    std::uint8_t any = 0;
    for (std::size_t i = 0; i < count; ++i)
        any |= bytes[i];
    return any <= 1;
}

} // namespace

encoder::sptr encoder::make(code::sptr c) { return std::make_shared<encoder>(std::move(c)); }

encoder::encoder(code::sptr c)
    : generic_encoder("dwbf_encoder"),
      d_code(required(std::move(c), "a code")),
      d_codewords(d_code->k())
{
}

void encoder::generic_work(work_input<fec::generic_encoder> in, void* out)
{
    const bool packed = d_announced && d_conversion_asked_last;
    if (const auto size = get_output_size(); packed && size % 8 != 0 && !d_warned.exchange(true))
        d_logger->warn("{}", join("in packed mode gr-fec cuts these ", size, " code bits to ",
                                  size / 8, " bytes, so they will not decode; turn packing off, ",
                                  "or use dwbf.pdu_encoder and dwbf.pdu_decoder"));
    const auto* bits = static_cast<const std::uint8_t*>(in);
    const std::size_t frames = d_codewords.get_for_work(*d_logger);
    if (!d_warned_of_bytes && !are_bits(bits, frames * d_code->k()) &&
        !d_warned_of_bytes.exchange(true))
        d_logger->warn("{}", "the input holds bytes above 1, but the encoder takes one bit a byte "
                             "and reads only the lowest; put an Unpack K Bits block with K = 8 "
                             "before it");
    d_code->encode(bits, frames, static_cast<std::uint8_t*>(out));
}

double encoder::rate() { return rate_rounded_up(d_code->n(), d_code->k()); }

int encoder::get_input_size()
{
    d_conversion_asked_last = false;
    return static_cast<int>(d_codewords.get() * d_code->k());
}

const char* encoder::get_input_conversion()
{
    d_conversion_asked_last = true;
    return generic_encoder::get_input_conversion();
}

int encoder::get_output_size() { return static_cast<int>(d_codewords.get() * d_code->n()); }

bool encoder::set_frame_size(unsigned int frame_size)
{
    d_codewords.set_frame_size(frame_size);
    d_announced = true;
    d_conversion_asked_last = false;
    return true;
}

} // namespace gr::dwbf
