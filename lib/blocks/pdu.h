// SPDX-License-Identifier: GPL-3.0-or-later
// What the blocks that take or give PDUs share.
#pragma once

#include "code/fail.h"
#include "framing/crc.h"

#include <gnuradio/dwbf/counting_block.h>

namespace gr::dwbf {

//! The payload's length in bytes comes first, in this many bytes.
inline constexpr std::size_t length_bytes = 4;
inline constexpr std::size_t crc_bytes = 4;

//! CRC-32/MPEG-2, of the length and the payload.
inline const crc& payload_crc()
{
    static const crc check(32, 0x04C11DB7, 0xFFFFFFFF);
    return check;
}

inline bool is_metadata(const pmt::pmt_t& value)
{
    auto rest = value;
    while (pmt::is_pair(rest) && pmt::is_pair(pmt::car(rest)))
        rest = pmt::cdr(rest);
    return pmt::is_null(rest) && pmt::is_dict(value);
}

inline bool is_well_formed_pdu(const pmt::pmt_t& message)
{
    return pmt::is_pair(message) && is_metadata(pmt::car(message)) &&
           pmt::is_uniform_vector(pmt::cdr(message));
}

//! Adds the "iterations" of a PDU's codewords, and for each flag how many of them have it.
inline pmt::pmt_t with_outcomes(pmt::pmt_t meta, const outcome* outcomes, std::size_t frames)
{
    static const auto keys = [] {
        std::vector<pmt::pmt_t> made{ pmt::mp("iterations") };
        for (const auto& flag : frame_flags)
            made.push_back(pmt::mp(flag.name));
        return made;
    }();
    const bool is_fresh = pmt::is_null(meta); // dict_add() searches the whole dictionary.
    for (std::size_t i = 0; i < keys.size(); ++i) {
        long total = 0;
        for (const auto* o = outcomes; o < outcomes + frames; ++o)
            total += i == 0 ? o->iterations : static_cast<int>(o->*frame_flags[i - 1].member);
        const auto value = pmt::from_long(total);
        meta = is_fresh ? pmt::acons(keys[i], value, meta) : pmt::dict_add(meta, keys[i], value);
    }
    return meta;
}

//! Rejects a PDU that the block's statistics already show.
struct counted_failure : std::invalid_argument {
    using invalid_argument::invalid_argument;
};

/*!
 * Gives a block the ports "in", "out" and "fail". When `handle(message)` throws, the
 * message, which it may have annotated, goes to "fail" with the exception as "reason".
 * What is not a PDU travels there inside one, as "message". It counts as "dropped",
 * unless the exception is a `counted_failure`.
 */
template <class Handler>
void serve_pdus(gr::block& block, counters& totals, Handler handle)
{
    block.message_port_register_in(pmt::mp("in"));
    block.message_port_register_out(pmt::mp("out"));
    block.message_port_register_out(pmt::mp("fail"));
    block.set_msg_handler(pmt::mp("in"), [&block, &totals, handle](pmt::pmt_t message) {
        try {
            if (!is_well_formed_pdu(message)) {
                message = pmt::cons(pmt::dict_add(pmt::make_dict(), pmt::mp("message"), message),
                                    pmt::make_u8vector(0, 0));
                fail("the message is not a PDU: a pair of a dictionary and a uniform vector");
            }
            handle(message);
        } catch (const std::exception& error) {
            if (dynamic_cast<const counted_failure*>(&error) == nullptr)
                totals.add("dropped");
            const auto meta =
                pmt::dict_add(pmt::car(message), pmt::mp("reason"), pmt::mp(error.what()));
            block.message_port_pub(pmt::mp("fail"), pmt::cons(meta, pmt::cdr(message)));
        }
    });
}

} // namespace gr::dwbf
