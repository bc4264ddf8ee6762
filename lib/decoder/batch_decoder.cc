// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/dwbf/batch_decoder.h>

#include "code/fail.h"
#include "decoder/erasure_chains.h"
#include "decoder/option_table.h"
#include "decoder/stage.h"
#include "decoder/strong_values.h"
#include "decoder/transmission.h"

#include <functional>
#include <optional>

namespace gr::dwbf {
namespace {

void require_soft_output(const algorithm& a)
{
    if (!a.soft_output)
        fail(a.name, " has no soft output; the DWBF and the message-passing decoders have");
}

options with_option(options given, const std::string& name, const option_value& value)
{
    if (name == "frames_per_call")
        fail("frames_per_call sizes a flowgraph's buffers, so it cannot change later");
    if (name == "alpha" || name == "alpha_by_weight")
        given.erase(name == "alpha" ? "alpha_by_weight" : "alpha");
    given[name] = value;
    return given;
}

void clear_results(const batch& work)
{
    std::fill_n(work.iterations, work.frames, 0);
    if (work.rescued != nullptr)
        std::fill_n(work.rescued, work.frames, 0);
}

} // namespace

settings rescue_settings(const code& c, const settings& first)
{
    options given{ { "max_iterations", first.values.at("rescue_iterations") } };
    for (const auto* shared : { "threads", "instruction_set", "hard" })
        given[shared] = first.values.at(shared);
    if (first.text("kernel") == "scalar")
        given["kernel"] = first.text("kernel");
    if (find_algorithm(first.algorithm).has_fixed_point)
        given["precision"] = first.text("precision");
    return { c, "NMS-layered", given };
}

settings float_settings(settings fixed)
{
    fixed.values["precision"] = std::string("float");
    if (fixed.text("kernel") != "scalar")
        fixed.values["kernel"] = std::string("auto");
    return fixed;
}

bool rescue_doubts_flips(const code& c) { return code_shape(c).has_weak_codewords; }

struct batch_decoder::stages {
    stages(const code& c, const std::string& algorithm, const options& given)
        : the_code(c),
          first(c, settings(c, algorithm, given)),
          sent(c, first.get_settings().flag("invert")),
          doubts_flips(rescue_doubts_flips(c)),
          strong(c),
          chains(c)
    {
        if (first.get_settings().flag("rescue"))
            rescue.emplace(c, rescue_settings(c, first.get_settings()));
    }

    void decode(const batch& work)
    {
        clear_results(work);
        first.decode(work, work.frames, nullptr);
        strong.retry(work, first);
        if (rescue)
            rescue_failed(work, *rescue);
        if (const auto& last = (rescue ? *rescue : first).get_settings(); last.fixed_point())
            repeat_in_float(work, last);
    }

    void repeat_in_float(const batch& work, const settings& fixed)
    {
        failed.clear();
        for (std::size_t frame = 0; frame < work.frames; ++frame)
            if (work.converged[frame] == 0 &&
                chains.may_have_rounded_away(work.soft + frame * the_code.sent_columns()))
                failed.push_back(frame);
        if (failed.empty())
            return;
        if (!in_float)
            in_float.emplace(the_code, float_settings(fixed));
        in_float->decode(work, failed.size(), failed.data());
    }

    void rescue_failed(const batch& work, stage& second)
    {
        failed.clear();
        for (std::size_t frame = 0; frame < work.frames; ++frame) {
            if (work.converged[frame] != 0 && !(doubts_flips && work.iterations[frame] > 0))
                continue;
            failed.push_back(frame);
            if (work.rescued != nullptr)
                work.rescued[frame] = 1;
        }
        second.decode(work, failed.size(), failed.data());
    }

    const code& the_code;
    stage first;
    transmission sent;
    const bool doubts_flips;
    std::optional<stage> rescue;
    strong_values strong;
    erasure_chains chains;
    std::optional<stage> in_float; //!< made when a frame first needs it
    std::vector<std::size_t> failed;
};

batch_decoder::batch_decoder(code::sptr c, const std::string& algorithm, options given)
    : d_code(required(std::move(c), "a code")),
      d_name(algorithm),
      d_given(std::move(given)),
      d_stages(std::make_unique<stages>(*d_code, algorithm, d_given))
{
}

batch_decoder::~batch_decoder() = default;

void batch_decoder::decode(const batch& work)
{
    const std::scoped_lock lock(d_mutex);
    if (work.soft_output != nullptr)
        dwbf::require_soft_output(d_stages->first.get_algorithm());
    d_stages->sent.pass(work, [&](const batch& part) { d_stages->decode(part); });
}

void batch_decoder::require_soft_output() const
{
    const std::scoped_lock lock(d_mutex);
    dwbf::require_soft_output(d_stages->first.get_algorithm());
}

settings batch_decoder::traced_settings() const
{
    const std::scoped_lock lock(d_mutex);
    const auto& first = d_stages->first;
    if (first.get_algorithm().traced)
        return first.get_settings();
    const auto suits_default = [](const auto& option) {
        return find_algorithm(default_algorithm).takes(option.first);
    };
    if (lower_case(d_name) != unnamed_algorithm ||
        !std::all_of(d_given.begin(), d_given.end(), suits_default))
        fail(first.get_settings().algorithm, " flips no bits, so it has nothing to trace; name ",
             "an algorithm that does, such as M1-DWBF-X");
    return { *d_code, default_algorithm, d_given };
}

void batch_decoder::decode_traced(const batch& work, const std::uint8_t* sent, trace& totals)
{
    const auto& edges = totals.bin_edges;
    const auto rises = [](double a, double b) { return a < b; };
    if (std::adjacent_find(edges.begin(), edges.end(), std::not_fn(rises)) != edges.end())
        fail("the histogram's bin edges must ascend");
    const auto s = traced_settings();
    const auto engine = find_algorithm(s.algorithm).traced(*d_code, s, find_target("auto"));
    clear_results(work);
    transmission(*d_code, s.flag("invert")).pass(work, [&](const batch& part) {
        for (std::size_t frame = 0; frame < part.frames; ++frame) {
            engine->trace_to(&totals, sent);
            engine->decode(part, frame);
            sent += sent != nullptr ? d_code->n() : 0;
        }
    });
}

void batch_decoder::check(const std::string& name, const option_value& value) const
{
    // A kernel that was asked for may refuse what the settings allow.
    const settings wanted(*d_code, d_name, with_option(given_options(), name, value));
    if (wanted.text("kernel") != "auto")
        static_cast<void>(stage(*d_code, wanted));
}

void batch_decoder::set(const std::string& name, const option_value& value)
{
    const std::scoped_lock lock(d_mutex);
    auto given = with_option(d_given, name, value);
    d_stages = std::make_unique<stages>(*d_code, d_name, given);
    d_given = std::move(given);
}

options batch_decoder::given_options() const
{
    const std::scoped_lock lock(d_mutex);
    return d_given;
}

settings batch_decoder::get_settings() const
{
    const std::scoped_lock lock(d_mutex);
    return d_stages->first.get_settings();
}

std::vector<settings> batch_decoder::stage_settings() const
{
    const std::scoped_lock lock(d_mutex);
    std::vector<settings> all{ d_stages->first.get_settings() };
    if (d_stages->rescue)
        all.push_back(d_stages->rescue->get_settings());
    return all;
}

std::string batch_decoder::engine() const
{
    const std::scoped_lock lock(d_mutex);
    auto text = d_stages->first.describe();
    if (d_stages->rescue)
        text += "; rescue " + d_stages->rescue->describe();
    return text;
}

} // namespace gr::dwbf
