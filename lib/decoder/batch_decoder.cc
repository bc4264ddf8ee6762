// SPDX-License-Identifier: GPL-3.0-or-later
// The decoder for arrays of frames, which needs nothing from GNU Radio.
#include <gnuradio/dwbf/batch_decoder.h>

#include "code/fail.h"
#include "decoder/misreadings.h"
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

//! In the order in which they are tried.
constexpr std::array second_tries{ after_quick_start,    with_strong_values_certain,
                                   rescue_by_min_sum,    repeat_in_float,
                                   with_new_weights,     against_noise,
                                   by_ordered_statistics };

} // namespace

struct batch_decoder::stages {
    stages(const code& c, const std::string& algorithm, const options& given)
        : the_code(c),
          named(c, settings(c, algorithm, given)),
          sent(c, named.get_settings().flag("invert"))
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

    void decode(const batch& work)
    {
        std::fill_n(work.outcomes, work.frames, outcome{});
        if (quick) {
            chosen.clear();
            for (std::size_t frame = 0; frame < work.frames; ++frame)
                if (suits_quick_start(work.soft + frame * the_code.n(), the_code.sent_columns()))
                    chosen.push_back(frame);
            quick->decode(work, chosen.size(), chosen.data());
        } else {
            named.decode(work, work.frames, nullptr);
        }
        for (const auto& one : tries) {
            chosen.clear();
            for (std::size_t frame = 0; frame < work.frames; ++frame)
                if (one->wants(work, frame))
                    chosen.push_back(frame);
            if (!chosen.empty())
                one->decode(work, chosen);
        }
    }

    const code& the_code;
    stage named;
    transmission sent;
    std::optional<stage> quick;
    std::optional<stage> rescue;
    std::vector<std::unique_ptr<second_try>> tries;
    frame_list chosen;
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

result batch_decoder::decode(const float* soft, std::size_t frames, detail_level wanted)
{
    result made;
    decode(soft, frames, made, wanted);
    return made;
}

void batch_decoder::decode(const float* soft, std::size_t frames, result& into, detail_level wanted)
{
    decode(batch_for(soft, frames, d_code->k(), d_code->n(), wanted, into));
}

void batch_decoder::decode(const batch& work)
{
    const std::scoped_lock turn(d_turn);
    const auto now = current();
    if (work.soft_output != nullptr)
        dwbf::require_soft_output(now->named.get_algorithm());
    now->sent.pass(work, [&](const batch& part) { now->decode(part); });
    // Bits or probabilities decode, most often to the word of all ones.
    for (std::size_t frame = 0; frame < work.frames; ++frame)
        if (work.outcomes[frame].converged &&
            is_never_negative(work.soft + frame * d_code->n(), d_code->n()))
            work.outcomes[frame].converged = false;
}

void batch_decoder::require_soft_output() const
{
    dwbf::require_soft_output(current()->named.get_algorithm());
}

void batch_decoder::decode_traced(const batch& work, const std::uint8_t* sent, trace& totals)
{
    const auto& edges = totals.bin_edges;
    const auto rises = [](double a, double b) { return a < b; };
    if (std::adjacent_find(edges.begin(), edges.end(), std::not_fn(rises)) != edges.end())
        fail("the histogram's bin edges must ascend");
    const auto s = get_settings();
    if (!find_algorithm(s.algorithm).traced)
        fail(s.algorithm, " flips no bits, so it has nothing to trace; name an algorithm that ",
             "does, such as M2-DWBF-B");
    const auto engine = find_algorithm(s.algorithm).traced(*d_code, s, find_target("auto"));
    std::fill_n(work.outcomes, work.frames, outcome{});
    transmission(*d_code, s.flag("invert")).pass(work, [&](const batch& part) {
        for (std::size_t frame = 0; frame < part.frames; ++frame) {
            engine->trace_to(&totals, sent);
            engine->decode(part, frame);
            sent += sent != nullptr ? d_code->n() : 0;
        }
    });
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

bool batch_decoder::is_inverted() const { return current()->sent.is_inverted(); }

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
