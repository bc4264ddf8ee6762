// SPDX-License-Identifier: GPL-3.0-or-later
// The block that decodes PDUs.
#include <gnuradio/dwbf/pdu_decoder.h>

#include "blocks/pdu.h"
#include "framing/hard_bits.h"

#include <algorithm>
#include <numeric>

namespace gr::dwbf {
namespace {

//! The payload that a length, its bytes and the padding of `frames` codewords stand for.
pmt::pmt_t unwrap(const std::vector<std::uint8_t>& bytes, std::size_t frames, std::size_t k)
{
    std::size_t length = 0;
    for (std::size_t i = 0; i < std::min(length_bytes, bytes.size()); ++i)
        length = length << 8 | bytes[i];
    const auto end = length_bytes + length;
    if ((8 * end + k - 1) / k != frames)
        fail("the length field does not match the number of codewords; the PDU is incomplete, "
             "or was sent in raw mode");
    if (std::any_of(bytes.data() + end, bytes.data() + bytes.size(), [](auto b) { return b != 0; }))
        fail("the padding is not zero; the PDU is damaged, or was sent in raw mode");
    return pmt::init_u8vector(length, bytes.data() + length_bytes);
}

} // namespace

pdu_decoder::sptr pdu_decoder::make(const decoder::sptr& variable, bool raw, double stats_period)
{
    return gnuradio::make_block_sptr<pdu_decoder>(variable, raw, stats_period);
}

pdu_decoder::sptr pdu_decoder::make_for_codes(const decoder_map& variables,
                                              const std::string& code_key,
                                              bool raw,
                                              double stats_period)
{
    return gnuradio::make_block_sptr<pdu_decoder>(variables, code_key, raw, stats_period);
}

pdu_decoder::pdu_decoder(const decoder::sptr& variable, bool raw, double stats_period)
    : pdu_decoder({ { "", variable } }, "", raw, stats_period)
{
}

pdu_decoder::pdu_decoder(const decoder_map& variables,
                         const std::string& code_key,
                         bool raw,
                         double stats_period)
    : decoder_block("dwbf_pdu_decoder",
                    gr::io_signature::make(0, 0, 0),
                    gr::io_signature::make(0, 0, 0),
                    variables,
                    code_key,
                    stats_period),
      d_raw(raw)
{
    serve_pdus(
        *this, [this](pmt::pmt_t& message) { decode_pdu(message); }, [this] { count_lost(1, 0); });
}

void pdu_decoder::decode_pdu(pmt::pmt_t& message)
{
    const auto values = pmt::cdr(message);
    if (!pmt::is_f32vector(values))
        fail("the PDU must hold soft values (an f32vector)");
    if (has_code_key() && !select(pmt::dict_ref(pmt::car(message), code_key(), pmt::mp("")))) {
        publish_statistics(false);
        throw counted_failure(join("unknown code: the metadata's '",
                                   pmt::symbol_to_string(code_key()),
                                   "' is missing or names none of the decoders"));
    }
    std::size_t count = 0;
    const auto* soft = pmt::f32vector_elements(values, count);
    const std::size_t n = get_code().n();
    const std::size_t k = get_code().k();
    // PMT never frees a symbol, so the reasons leave out numbers that vary.
    if (count == 0 || count % n != 0)
        fail("the PDU's length is not a whole number of codewords of ", n, " values");

    const auto frames = count / n;
    std::vector<std::uint8_t> bytes((frames * k + 7) / 8);
    std::vector<std::uint8_t> bits(8 * bytes.size());
    std::vector<std::uint8_t> codewords(count);
    const auto done = decode(soft, frames, bits.data(), codewords.data());
    publish_statistics(false);

    const long corrected =
        count_corrected(soft, codewords.data(), count, in_use().get_settings().flag("invert"));
    const bool converged = std::count(done.converged, done.converged + frames, 0) == 0;
    const long iterations = std::accumulate(done.iterations, done.iterations + frames, 0L);
    auto meta = pmt::dict_add(pmt::car(message), pmt::mp("converged"), pmt::from_bool(converged));
    meta = pmt::dict_add(meta, pmt::mp("iterations"), pmt::from_long(iterations));
    meta = pmt::dict_add(meta, pmt::mp("corrected_bits"), pmt::from_long(corrected));
    if (in_use().uses_ordered_statistics())
        meta = pmt::dict_add(meta, pmt::mp("osd"),
                             pmt::from_long(std::count(done.osd, done.osd + frames, 1)));
    if (const auto saved = std::count(done.reweighed, done.reweighed + frames, 1); saved > 0)
        meta = pmt::dict_add(meta, pmt::mp("reweighed"), pmt::from_long(saved));
    message = pmt::cons(meta, values);
    if (!converged)
        throw counted_failure("decoding did not converge");

    pack_highest_first(bits.data(), bytes.size(), bytes.data());
    const auto payload = d_raw ? pmt::init_u8vector(bytes.size(), bytes) : unwrap(bytes, frames, k);
    message_port_pub(pmt::mp("out"), pmt::cons(meta, payload));
}

} // namespace gr::dwbf
