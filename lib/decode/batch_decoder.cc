// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/dwbf/batch_decoder.h>

#include "code/fail.h"
#include "decode/algorithms.h"
#include "decode/stage.h"

#include <functional>

namespace gr::dwbf {
namespace {

settings rescue_settings(const code& c, const settings& first)
{
    options given{ { "max_iterations", first.values.at("rescue_iterations") } };
    for (const auto* shared : { "threads", "instruction_set", "hard" })
        given[shared] = first.values.at(shared);
    if (first.text("kernel") == "scalar")
        given["kernel"] = first.text("kernel");
    if (find_algorithm(first.algorithm).has_fixed_point())
        given["precision"] = first.text("precision");
    return { c, "NMS-layered", given };
}

void clear_results(const batch& work)
{
    std::fill_n(work.iterations, work.frames, 0);
    if (work.rescued != nullptr)
        std::fill_n(work.rescued, work.frames, 0);
}

} // namespace

struct batch_decoder::stages {
    stages(const code& c, const std::string& algorithm, const options& given)
        : first(c, settings(c, algorithm, given))
    {
        if (first.get_settings().flag("rescue"))
            rescue.emplace(c, rescue_settings(c, first.get_settings()));
    }

    stage first;
    std::optional<stage> rescue;
    std::vector<std::size_t> failed;
};

batch_decoder::batch_decoder(code::sptr c, const std::string& algorithm, options given)
    : d_code(required(std::move(c), "a code")),
      d_given(std::move(given)),
      d_stages(std::make_unique<stages>(*d_code, algorithm, d_given))
{
}

batch_decoder::~batch_decoder() = default;

void batch_decoder::decode(const batch& work)
{
    const std::scoped_lock lock(d_mutex);
    clear_results(work);
    d_stages->first.decode(work, work.frames, nullptr);
    if (!d_stages->rescue)
        return;

    auto& failed = d_stages->failed;
    failed.clear();
    for (std::size_t frame = 0; frame < work.frames; ++frame) {
        if (work.converged[frame] != 0)
            continue;
        failed.push_back(frame);
        if (work.rescued != nullptr)
            work.rescued[frame] = 1;
    }
    d_stages->rescue->decode(work, failed.size(), failed.data());
}

void batch_decoder::decode_traced(const batch& work, const std::uint8_t* sent, trace& totals)
{
    const auto& edges = totals.bin_edges;
    const auto rises = [](double a, double b) { return a < b; };
    if (std::adjacent_find(edges.begin(), edges.end(), std::not_fn(rises)) != edges.end())
        fail("the histogram's bin edges must ascend");
    const auto engine = make_flipping_engine(*d_code, get_settings());
    clear_results(work);
    for (std::size_t frame = 0; frame < work.frames; ++frame) {
        engine->trace_to(&totals, sent != nullptr ? sent + frame * d_code->n() : nullptr);
        engine->decode(work, frame);
    }
}

void batch_decoder::set(const std::string& name, const option_value& value)
{
    const std::scoped_lock lock(d_mutex);
    auto given = d_given;
    if (name == "alpha" || name == "alpha_by_weight")
        given.erase(name == "alpha" ? "alpha_by_weight" : "alpha");
    given[name] = value;
    d_stages = std::make_unique<stages>(*d_code, d_stages->first.get_settings().algorithm, given);
    d_given = std::move(given);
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
