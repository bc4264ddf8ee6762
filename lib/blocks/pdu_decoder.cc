// SPDX-License-Identifier: GPL-3.0-or-later
// The block that decodes PDUs.
#include <gnuradio/dwbf/pdu_decoder.h>

#include "blocks/decoder_base.h"
#include "blocks/pdu.h"

#include <algorithm>

namespace gr::dwbf {
namespace {

//! A modem fills up its last byte, and then its last symbol.
constexpr std::size_t most_filling = 15;

//! The length that a payload's first bytes state.
std::size_t stated_length(const std::vector<std::uint8_t>& bytes)
{
    std::size_t length = 0;
    for (std::size_t i = 0; i < std::min(length_bytes, bytes.size()); ++i)
        length = length << 8 | bytes[i];
    return length;
}

class pdu_decoder_impl final : public pdu_decoder, public decoder_base
{
public:
    pdu_decoder_impl(const decoder_map& variables,
                     const std::string& code_key,
                     bool raw,
                     double stats_period,
                     bool crc)
        : block("dwbf_pdu_decoder", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          decoder_base(variables, code_key, stats_period, { "crc_errors" }),
          d_raw(raw),
          d_overhead(length_bytes + (crc ? crc_bytes : 0))
    {
        serve_pdus(*this, d_totals, [this](pmt::pmt_t& message) { decode_pdu(message); });
    }

private:
    void select_decoder(const pmt::pmt_t& meta)
    {
        if (auto* variable = find(pmt::dict_ref(meta, code_key(), pmt::mp("")))) {
            use(*variable);
            return;
        }
        publish_statistics(false);
        throw counted_failure(join("unknown code: the metadata's '",
                                   pmt::symbol_to_string(code_key()),
                                   "' is missing or names none of the decoders"));
    }

    std::size_t codewords_for(std::size_t bytes) const
    {
        return (8 * bytes + get_code().k() - 1) / get_code().k();
    }

    // PMT never frees a symbol, so the reasons leave out numbers that vary.
    void decode_pdu(pmt::pmt_t& message)
    {
        const auto values = pmt::cdr(message);
        if (!pmt::is_f32vector(values))
            fail("the PDU must hold soft values (an f32vector)");
        if (has_code_key())
            select_decoder(pmt::car(message));
        std::size_t count = 0;
        const auto* soft = pmt::f32vector_elements(values, count);
        const std::size_t n = get_code().n();
        if (count < n || count % n > most_filling)
            fail("the PDU's length is not a whole number of codewords of ", n, " values");

        auto done = decode(soft, count / n, detail_level::codewords);
        auto bytes = packed(done);
        // On a very short code, the filling may be as long as a codeword.
        const auto stated = codewords_for(stated_length(bytes) + d_overhead);
        if (!d_raw && stated < done.frames && count - stated * n <= most_filling) {
            done.frames = stated;
            bytes = packed(done);
        }
        d_totals.add(done.outcomes, done.frames);
        publish_statistics(false);

        const auto corrected =
            count_corrected(soft, done.codewords, done.frames * n, in_use().is_inverted());
        const bool converged = std::all_of(done.outcomes, done.outcomes + done.frames,
                                           [](const auto& o) { return o.converged; });
        auto meta = with_outcomes(pmt::car(message), done.outcomes, done.frames);
        meta = pmt::dict_add(meta, pmt::mp("converged"), pmt::from_bool(converged));
        meta = pmt::dict_add(meta, pmt::mp("corrected_bits"), pmt::from_long(corrected));
        message = pmt::cons(meta, values);
        if (!converged)
            throw counted_failure("decoding did not converge");
        message_port_pub(pmt::mp("out"),
                         pmt::cons(meta, d_raw ? pmt::init_u8vector(bytes.size(), bytes)
                                               : unwrap(bytes, done.frames)));
    }

    std::vector<std::uint8_t> packed(const batch& done) const
    {
        std::vector<std::uint8_t> bytes(done.bits, done.bits + done.frames * get_code().k());
        bytes.resize((bytes.size() + 7) / 8 * 8);
        pack_highest_first(bytes.data(), bytes.size() / 8, bytes.data());
        bytes.resize(bytes.size() / 8);
        return bytes;
    }

    pmt::pmt_t unwrap(const std::vector<std::uint8_t>& bytes, std::size_t frames)
    {
        const auto length = stated_length(bytes);
        const auto ends_at = [&](std::size_t end) {
            return codewords_for(end) == frames &&
                   std::all_of(bytes.data() + end, bytes.data() + bytes.size(),
                               [](auto b) { return b == 0; });
        };
        const auto with_crc = length_bytes + length + crc_bytes;
        const bool has_crc = ends_at(with_crc) && payload_crc()(bytes.data(), with_crc) == 0;
        const bool has_none = ends_at(length_bytes + length);
        if (d_overhead > length_bytes ? has_crc : has_none)
            return pmt::init_u8vector(length, bytes.data() + length_bytes);
        if (has_crc || has_none)
            fail(has_crc ? "the PDU ends in a CRC; give crc=True"
                         : "the PDU has no CRC; for such a sender give crc=False");
        if (codewords_for(length + d_overhead) != frames)
            fail("the length field does not match the number of codewords; the PDU is incomplete, "
                 "or was sent in raw mode");
        if (d_overhead == length_bytes)
            fail("the padding is not zero; the PDU is damaged, or was sent in raw mode");
        d_totals.add("crc_errors");
        throw counted_failure("the CRC is wrong");
    }

    const bool d_raw;
    const std::size_t d_overhead; //!< in bytes
};

} // namespace

pdu_decoder::sptr
pdu_decoder::make(const decoder::sptr& variable, bool raw, double stats_period, bool crc)
{
    return make_for_codes({ { "", variable } }, "", raw, stats_period, crc);
}

pdu_decoder::sptr pdu_decoder::make_for_codes(const decoder_map& variables,
                                              const std::string& code_key,
                                              bool raw,
                                              double stats_period,
                                              bool crc)
{
    return gnuradio::make_block_sptr<pdu_decoder_impl>(variables, code_key, raw, stats_period, crc);
}

} // namespace gr::dwbf
