// SPDX-License-Identifier: GPL-3.0-or-later
// What the stream decoder and the PDU decoder share: options, codes and statistics.
#include "blocks/decoder_base.h"

#include "code/fail.h"
#include "engine/engine.h"

namespace gr::dwbf {
namespace {

option_value to_option(const pmt::pmt_t& value)
{
    if (pmt::is_bool(value))
        return pmt::to_bool(value);
    if (pmt::is_integer(value))
        return std::int64_t{ pmt::to_long(value) };
    if (pmt::is_uint64(value))
        return static_cast<double>(pmt::to_uint64(value));
    if (pmt::is_real(value))
        return pmt::to_double(value);
    if (pmt::is_symbol(value))
        return pmt::symbol_to_string(value);
    fail("a value must be a number, a boolean or a symbol");
}

std::string key_of(const pmt::pmt_t& name)
{
    if (pmt::is_symbol(name))
        return pmt::symbol_to_string(name);
    if (pmt::is_integer(name))
        return std::to_string(pmt::to_long(name));
    return pmt::is_uint64(name) ? std::to_string(pmt::to_uint64(name)) : pmt::write_string(name);
}

counters::names totals_with(counters::names more)
{
    more.insert(more.end(), { "unknown", "dropped", "skipped" });
    return counters::of_decoding(more);
}

} // namespace

decoder_base::decoder_base(decoder_map variables,
                           const std::string& code_key,
                           double stats_period,
                           counters::names more_totals)
    : frame_block(totals_with(std::move(more_totals)), {}, stats_period),
      d_variables(std::move(variables)),
      d_code_key(code_key.empty() ? pmt::PMT_NIL : pmt::mp(code_key))
{
    if (d_variables.empty())
        fail("expected a decoder, but got none");
    if (d_variables.size() > 1 && !has_code_key())
        fail("several decoders need code_tag, the key whose value names each frame's decoder");
    for (const auto& [key, variable] : d_variables)
        d_in_use = required(variable.get(), "a decoder");
    message_port_register_in(pmt::mp("set"));
    set_msg_handler(pmt::mp("set"), [this](const pmt::pmt_t& message) { handle_set(message); });
}

void decoder_base::set_all(const options& changes)
{
    if (d_variables.size() > 1)
        for (const auto& [key, variable] : d_variables)
            variable->core().check_all(changes);
    for (const auto& [key, variable] : d_variables)
        variable->set_all(changes);
}

decoder* decoder_base::find(const pmt::pmt_t& name)
{
    const auto key = key_of(name);
    if (const auto found = d_variables.find(key); found != d_variables.end())
        return found->second.get();
    constexpr std::size_t most_reports = 16;
    if (d_reported.size() < most_reports && d_reported.insert(key).second)
        d_logger->warn("{}, so its frames are left out",
                       key.empty()
                           ? "the input names no code"
                           : join("there is no decoder for the code '", printable(key, 60), "'"));
    d_totals.add("unknown");
    return nullptr;
}

void decoder_base::handle_set(const pmt::pmt_t& message)
{
    try {
        const bool one = pmt::is_pair(message) && pmt::is_symbol(pmt::car(message));
        options changes;
        for (auto rest = one ? pmt::list1(message) : message; !pmt::is_null(rest);
             rest = pmt::cdr(rest))
            changes.emplace(pmt::symbol_to_string(pmt::caar(rest)), to_option(pmt::cdar(rest)));
        set_all(changes);
    } catch (const pmt::exception&) {
        d_logger->error("{}", "'set' takes a dictionary of options or a (name . value) pair");
    } catch (const std::invalid_argument& error) {
        d_logger->error("{}", error.what());
    }
}

batch decoder_base::decode(const float* soft,
                           std::size_t frames,
                           detail_level wanted,
                           bool from_bytes)
{
    const auto work = batch_for(soft, frames, get_code().k(), get_code().n(), wanted, d_result);
    in_use().decode(work);
    if (const auto found = d_review.review(in_use(), work, from_bytes); found != misreading::none)
        d_logger->warn("{}", explain(found, in_use(), from_bytes));
    return work;
}

} // namespace gr::dwbf
