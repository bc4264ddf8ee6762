// SPDX-License-Identifier: GPL-3.0-or-later
// The decoder for arrays of frames, which needs nothing from GNU Radio.
#include <gnuradio/dwbf/batch_decoder.h>

#include "code/fail.h"
#include "decoder/option_table.h"
#include "decoder/second_tries/second_try.h"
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

options with_changes(options given, const options& changes)
{
    if (changes.count("frames_per_call") != 0)
        fail("frames_per_call sizes a flowgraph's buffers, so it cannot change later");
    if (changes.count("alpha") + changes.count("alpha_by_weight") != 0) {
        given.erase("alpha");
        given.erase("alpha_by_weight");
    }
    for (const auto& [name, value] : changes)
        given[name] = value;
    return given;
}

void clear_results(const batch& work)
{
    std::fill_n(work.iterations, work.frames, 0);
    for (auto* flags : { work.rescued, work.osd, work.hopeless, work.reweighed })
        if (flags != nullptr)
            std::fill_n(flags, work.frames, 0);
}

//! In the order in which they are tried.
constexpr std::array second_tries{ after_quick_start, with_strong_values_certain,
                                   rescue_by_min_sum, repeat_in_float,
                                   with_new_weights,  by_ordered_statistics };

} // namespace

struct batch_decoder::stages {
    stages(const code& c, const std::string& algorithm, const options& given)
        : named(c, settings(c, algorithm, given)), sent(c, named.get_settings().flag("invert"))
    {
        const auto& s = named.get_settings();
        if (s.flag("quick_start"))
            quick.emplace(c, quick_settings(c, s));
        if (s.flag("rescue"))
            rescue.emplace(c, rescue_settings(c, s));
        for (const auto make : second_tries)
            if (auto one = make({ c, named, rescue ? &*rescue : nullptr }))
                tries.push_back(std::move(one));
    }

    void decode(batch work)
    {
        if (work.hopeless == nullptr) {
            hopeless.resize(work.frames);
            work.hopeless = hopeless.data();
        }
        clear_results(work);
        (quick ? *quick : named).decode(work, work.frames, nullptr);
        for (const auto& one : tries) {
            chosen.clear();
            for (std::size_t frame = 0; frame < work.frames; ++frame)
                if (one->wants(work, frame))
                    chosen.push_back(frame);
            if (!chosen.empty())
                one->decode(work, chosen);
        }
    }

    stage named;
    transmission sent;
    std::optional<stage> quick;
    std::optional<stage> rescue;
    std::vector<std::unique_ptr<second_try>> tries;
    frame_list chosen;
    std::vector<std::uint8_t> hopeless;
};

batch_decoder::batch_decoder(code::sptr c, const std::string& algorithm, options given)
    : d_code(required(std::move(c), "a code")),
      d_name(algorithm),
      d_given(std::move(given)),
      d_stages(std::make_shared<stages>(*d_code, algorithm, d_given))
{
}

batch_decoder::~batch_decoder() = default;

std::shared_ptr<batch_decoder::stages> batch_decoder::current() const
{
    const std::scoped_lock lock(d_mutex);
    return d_stages;
}

void batch_decoder::decode(const batch& work)
{
    const std::scoped_lock turn(d_turn);
    const auto now = current();
    if (work.soft_output != nullptr)
        dwbf::require_soft_output(now->named.get_algorithm());
    now->sent.pass(work, [&](const batch& part) { now->decode(part); });
}

void batch_decoder::require_soft_output() const
{
    dwbf::require_soft_output(current()->named.get_algorithm());
}

settings batch_decoder::traced_settings() const
{
    const std::scoped_lock lock(d_mutex);
    const auto& first = d_stages->named;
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
    check_all({ { name, value } });
}

void batch_decoder::check_all(const options& changes) const
{
    static_cast<void>(stages(*d_code, d_name, with_changes(given_options(), changes)));
}

void batch_decoder::set(const std::string& name, const option_value& value)
{
    set_all({ { name, value } });
}

void batch_decoder::set_all(const options& changes)
{
    const std::scoped_lock lock(d_mutex);
    auto given = with_changes(d_given, changes);
    d_stages = std::make_shared<stages>(*d_code, d_name, given);
    d_given = std::move(given);
}

std::size_t batch_decoder::best_batch() const
{
    const auto now = current();
    return (now->quick ? *now->quick : now->named).best_batch();
}

options batch_decoder::given_options() const
{
    const std::scoped_lock lock(d_mutex);
    return d_given;
}

settings batch_decoder::get_settings() const { return current()->named.get_settings(); }

std::vector<settings> batch_decoder::stage_settings() const
{
    const auto now = current();
    std::vector<settings> all{ now->named.get_settings() };
    if (now->rescue)
        all.push_back(now->rescue->get_settings());
    return all;
}

bool batch_decoder::uses_ordered_statistics() const
{
    return current()->named.get_settings().osd_order() > 0;
}

bool batch_decoder::reweighs() const { return current()->named.get_settings().flag("reweigh"); }

std::string batch_decoder::engine() const
{
    const auto now = current();
    auto text = now->named.describe();
    if (now->quick)
        text += "; after a quick start by OMS-quick, " + now->quick->describe();
    if (now->rescue)
        text += "; rescue " + now->rescue->describe();
    return text;
}

} // namespace gr::dwbf
