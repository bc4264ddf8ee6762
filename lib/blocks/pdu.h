// SPDX-License-Identifier: GPL-3.0-or-later
// What the two PDU blocks share.
#pragma once

#include "code/fail.h"

#include <gnuradio/block.h>

namespace gr::dwbf {

//! The payload's length in bytes comes first, in this many bytes.
inline constexpr std::size_t length_bytes = 4;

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

//! Rejects a PDU that the block's statistics already show.
struct counted_failure : std::invalid_argument {
    using invalid_argument::invalid_argument;
};

/*!
 * Gives a block the ports "in", "out" and "fail". When `handle(message)` throws, the
 * message, which it may have annotated, goes to "fail" with the exception as "reason".
 * What is not a PDU travels there inside one, as "message". `refused()` is called before that,
 * unless the exception is a `counted_failure`.
 */
template <class Handler, class Counter>
void serve_pdus(gr::block& block, Handler handle, Counter refused)
{
    block.message_port_register_in(pmt::mp("in"));
    block.message_port_register_out(pmt::mp("out"));
    block.message_port_register_out(pmt::mp("fail"));
    block.set_msg_handler(pmt::mp("in"), [&block, handle, refused](pmt::pmt_t message) {
        try {
            if (!is_well_formed_pdu(message)) {
                message = pmt::cons(pmt::dict_add(pmt::make_dict(), pmt::mp("message"), message),
                                    pmt::make_u8vector(0, 0));
                fail("the message is not a PDU: a pair of a dictionary and a uniform vector");
            }
            handle(message);
        } catch (const std::exception& error) {
            if (dynamic_cast<const counted_failure*>(&error) == nullptr)
                refused();
            const auto meta =
                pmt::dict_add(pmt::car(message), pmt::mp("reason"), pmt::mp(error.what()));
            block.message_port_pub(pmt::mp("fail"), pmt::cons(meta, pmt::cdr(message)));
        }
    });
}

} // namespace gr::dwbf
