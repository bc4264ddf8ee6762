// SPDX-License-Identifier: GPL-3.0-or-later
// The block that encodes PDUs.
#include <gnuradio/dwbf/pdu_encoder.h>

#include "blocks/pdu.h"

#include <algorithm>

namespace gr::dwbf {
namespace {

void append_bits(std::uint64_t value, std::size_t count, std::vector<std::uint8_t>& bits)
{
    while (count-- > 0)
        bits.push_back(value >> count & 1);
}

} // namespace

pdu_encoder::sptr pdu_encoder::make(const code::sptr& c, bool raw)
{
    return gnuradio::make_block_sptr<pdu_encoder>(c, raw);
}

pdu_encoder::pdu_encoder(code::sptr c, bool raw)
    : block("dwbf_pdu_encoder", gr::io_signature::make(0, 0, 0), gr::io_signature::make(0, 0, 0)),
      d_code(required(std::move(c), "a code")),
      d_raw(raw)
{
    serve_pdus(
        *this, [this](const pmt::pmt_t& message) { encode(message); }, [this] { ++d_dropped; });
}

void pdu_encoder::encode(const pmt::pmt_t& message)
{
    if (!pmt::is_u8vector(pmt::cdr(message)))
        fail("the PDU must hold bytes (a u8vector)");
    std::size_t length = 0;
    const auto* bytes = pmt::u8vector_elements(pmt::cdr(message), length);
    if (length > UINT32_MAX)
        fail("the PDU's length does not fit ", 8 * length_bytes, " bits");

    std::vector<std::uint8_t> bits;
    append_bits(length, d_raw ? 0 : 8 * length_bytes, bits);
    for (std::size_t i = 0; i < length; ++i)
        append_bits(bytes[i], 8, bits);

    const std::size_t k = d_code->k();
    const auto frames = d_raw ? bits.size() / k : (bits.size() + k - 1) / k;
    if (d_raw && (frames == 0 || bits.size() % k >= 8 ||
                  std::any_of(bits.data() + frames * k, bits.data() + bits.size(),
                              [](auto bit) { return bit != 0; })))
        fail("in raw mode a PDU must fill whole codewords of ", k,
             " bits, with zeros up to the last byte's end");
    bits.resize(frames * k);

    const auto codewords = pmt::make_u8vector(frames * d_code->n(), 0);
    d_code->encode(bits.data(), frames, pmt::u8vector_writable_elements(codewords, length));
    d_frames += frames;
    message_port_pub(pmt::mp("out"), pmt::cons(pmt::car(message), codewords));
}

} // namespace gr::dwbf
