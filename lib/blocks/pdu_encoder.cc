// SPDX-License-Identifier: GPL-3.0-or-later
// The block that encodes PDUs.
#include <gnuradio/dwbf/pdu_encoder.h>

#include "blocks/pdu.h"

#include <algorithm>

namespace gr::dwbf {
namespace {

void append_number(std::uint64_t value, std::size_t size, std::vector<std::uint8_t>& bytes)
{
    while (size-- > 0)
        bytes.push_back(value >> 8 * size);
}

class pdu_encoder_impl final : public pdu_encoder
{
public:
    pdu_encoder_impl(code::sptr c, bool raw, bool crc)
        : block("dwbf_pdu_encoder", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_code(required(std::move(c), "a code")),
          d_raw(raw),
          d_crc(crc && !raw)
    {
        serve_pdus(*this, d_totals, [this](const pmt::pmt_t& message) { encode(message); });
    }

    const counters& statistics() const override { return d_totals; }

private:
    void encode(const pmt::pmt_t& message)
    {
        if (!pmt::is_u8vector(pmt::cdr(message)))
            fail("the PDU must hold bytes (a u8vector)");
        std::size_t length = 0;
        const auto* payload = pmt::u8vector_elements(pmt::cdr(message), length);
        if (length > UINT32_MAX)
            fail("the PDU's length does not fit ", 8 * length_bytes, " bits");

        std::vector<std::uint8_t> bytes;
        append_number(length, d_raw ? 0 : length_bytes, bytes);
        bytes.insert(bytes.end(), payload, payload + length);
        if (d_crc)
            append_number(payload_crc()(bytes.data(), bytes.size()), crc_bytes, bytes);
        std::vector<std::uint8_t> bits(8 * bytes.size());
        unpack_highest_first(bytes.data(), bytes.size(), bits.data());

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
        d_totals.add("frames", frames);
        message_port_pub(pmt::mp("out"), pmt::cons(pmt::car(message), codewords));
    }

    const code::sptr d_code;
    const bool d_raw;
    const bool d_crc;
    counters d_totals{ counters::names{ "frames", "dropped" } };
};

} // namespace

pdu_encoder::sptr pdu_encoder::make(const code::sptr& c, bool raw, bool crc)
{
    return gnuradio::make_block_sptr<pdu_encoder_impl>(c, raw, crc);
}

} // namespace gr::dwbf
