// SPDX-License-Identifier: GPL-3.0-or-later
// What the stream decoder and the PDU decoder share: options, codes and statistics.
#include <gnuradio/dwbf/decoder_block.h>

#include "code/fail.h"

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

} // namespace

decoder_block::decoder_block(const std::string& name,
                             gr::io_signature::sptr input,
                             gr::io_signature::sptr output,
                             decoder::sptr variable,
                             double stats_period)
    : decoder_block(name,
                    std::move(input),
                    std::move(output),
                    { { "", std::move(variable) } },
                    "",
                    stats_period)
{
}

decoder_block::decoder_block(const std::string& name,
                             gr::io_signature::sptr input,
                             gr::io_signature::sptr output,
                             decoder_map variables,
                             const std::string& code_key,
                             double stats_period)
    : frame_block(name, std::move(input), std::move(output), stats_period),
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

void decoder_block::set(const std::string& option, const option_value& value)
{
    set_all({ { option, value } });
}

void decoder_block::set_all(const options& changes)
{
    if (d_variables.size() > 1)
        for (const auto& [key, variable] : d_variables)
            variable->core().check_all(changes);
    for (const auto& [key, variable] : d_variables)
        variable->set_all(changes);
}

bool decoder_block::names_decoder_in_use(const pmt::pmt_t& name) const
{
    const auto found = d_variables.find(key_of(name));
    return found != d_variables.end() && found->second.get() == d_in_use;
}

bool decoder_block::select(const pmt::pmt_t& name)
{
    auto* variable = find(name);
    if (variable != nullptr)
        use(*variable);
    return variable != nullptr;
}

decoder* decoder_block::find(const pmt::pmt_t& name)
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
    const std::scoped_lock lock(d_totals_mutex);
    ++d_totals.unknown;
    return nullptr;
}

void decoder_block::handle_set(const pmt::pmt_t& message)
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

batch decoder_block::decode(const float* soft,
                            std::size_t frames,
                            std::uint8_t* bits,
                            std::uint8_t* codewords,
                            float* soft_output)
{
    d_iterations.resize(frames);
    d_converged.resize(frames);
    d_rescued.resize(frames);
    d_osd.resize(frames);
    d_reweighed.resize(frames);
    const batch work{ soft,
                      frames,
                      bits,
                      codewords,
                      d_iterations.data(),
                      d_converged.data(),
                      d_rescued.data(),
                      soft_output,
                      d_osd.data(),
                      nullptr,
                      d_reweighed.data() };
    in_use().decode(work);
    count(work);
    return work;
}

void decoder_block::count(const batch& done)
{
    const bool from_bytes =
        input_signature()->max_streams() > 0 && input_signature()->sizeof_stream_item(0) == 1;
    if (const auto warning = d_in_use->review(done, from_bytes); !warning.empty())
        d_logger->warn("{}", warning);

    const std::scoped_lock lock(d_totals_mutex);
    d_totals.frames += done.frames;
    for (std::size_t frame = 0; frame < done.frames; ++frame) {
        d_totals.failed += 1 - done.converged[frame];
        d_totals.rescued += done.rescued[frame];
        d_totals.osd += done.osd[frame];
        d_totals.reweighed += done.reweighed != nullptr ? done.reweighed[frame] : 0;
        d_totals.iterations += done.iterations[frame];
    }
}

void decoder_block::count_lost(std::uint64_t dropped, std::uint64_t skipped)
{
    const std::scoped_lock lock(d_totals_mutex);
    d_totals.dropped += dropped;
    d_totals.skipped += skipped;
}

decoder_statistics decoder_block::statistics() const
{
    const std::scoped_lock lock(d_totals_mutex);
    return d_totals;
}

std::vector<std::pair<const char*, std::uint64_t>> decoder_block::named_statistics() const
{
    const auto totals = statistics();
    std::vector<std::pair<const char*, std::uint64_t>> named{ { "frames", totals.frames },
                                                              { "failed", totals.failed },
                                                              { "rescued", totals.rescued },
                                                              { "iterations", totals.iterations } };
    const auto uses_osd = [](const auto& v) { return v.second->core().uses_ordered_statistics(); };
    if (totals.osd > 0 || std::any_of(d_variables.begin(), d_variables.end(), uses_osd))
        named.emplace_back("osd", totals.osd);
    const auto reweighs = [](const auto& v) { return v.second->core().reweighs(); };
    if (totals.reweighed > 0 || std::any_of(d_variables.begin(), d_variables.end(), reweighs))
        named.emplace_back("reweighed", totals.reweighed);
    if (has_code_key())
        named.emplace_back("unknown", totals.unknown);
    if (totals.dropped + totals.skipped > 0)
        named.insert(named.end(), { { "dropped", totals.dropped }, { "skipped", totals.skipped } });
    return named;
}

frame_block::named_totals decoder_block::count_totals() const
{
    const auto named = named_statistics();
    return { named.begin(), named.end() };
}

} // namespace gr::dwbf
