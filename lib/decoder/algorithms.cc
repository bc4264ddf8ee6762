// SPDX-License-Identifier: GPL-3.0-or-later
// The table of algorithms. A row's defaults also say which options it has.
#include "decoder/algorithms.h"

#include "code/fail.h"
#include "decoder/choice.h"
#include "decoder/option_table.h"

namespace gr::dwbf {
namespace {

using namespace std::string_literals;
using whole = std::int64_t;

//! It stands for the row that choice.cc picks, so it has no engine.
algorithm automatic()
{
    algorithm a;
    a.name = automatic_algorithm;
    a.summary = "min*, after a quick start and with second tries";
    a.purpose = "Best for this code";
    a.has_fixed_point = a.soft_output = true;
    a.own_defaults = [](const code_shape&, const options&) { return options{ { "llr", false } }; };
    return a;
}

std::vector<algorithm> make_table()
{
    auto rows = flipping_algorithms();
    for (auto& a : message_passing_algorithms())
        rows.push_back(std::move(a));
    rows.push_back(automatic());

    for (auto& a : rows) {
        const auto values = a.defaults({}, {});
        const auto without_default = std::exchange(a.options, {});
        for (const auto& option : list_options())
            if (values.count(option.name) != 0 ||
                std::count(without_default.begin(), without_default.end(), option.name) != 0)
                a.options.push_back(option.name);
    }
    return rows;
}

const std::vector<algorithm>& table()
{
    static const auto rows = make_table();
    return rows;
}

} // namespace

options algorithm::defaults(const code_shape& shape, const dwbf::options& given) const
{
    // A single flip turns on small differences, which eight bits lose.
    const bool fixed =
        has_fixed_point && (selection != selection_kind::single || given.count("step") != 0);
    auto values = merged(own_defaults(shape, given), { { "precision", fixed ? "fixed"s : "float"s },
                                                       { "max_iterations", whole{ 50 } },
                                                       { "invert", false },
                                                       { "reweigh", false },
                                                       { "reject_noise", false },
                                                       { "threads", whole{ 1 } },
                                                       { "frames_per_call", whole{ 1 } },
                                                       { "kernel", "auto"s },
                                                       { "instruction_set", "auto"s } });
    if (takes_hard_decisions)
        values.emplace("hard", reads_signs_only);
    if (soft_output)
        values.emplace("osd", whole{ 0 });
    return values;
}

bool algorithm::takes(const std::string& option) const
{
    return std::find(options.begin(), options.end(), option) != options.end();
}

void refuse_alpha_above_one(const graph& /*h*/, const settings& s)
{
    if (s.has("alpha") && s.real("alpha") > 1)
        fail("alpha of ", s.algorithm, " must be at most 1, not ", s.real("alpha"));
}

const algorithm& find_algorithm(std::string_view name)
{
    const auto wanted = lower_case(std::string(name));
    std::vector<std::string> names;
    for (const auto& a : table()) {
        if (wanted == lower_case(a.name) || (!a.alias.empty() && wanted == lower_case(a.alias)))
            return a;
        names.push_back(a.name);
    }
    fail("unknown algorithm '", name, "'; choose from ", comma_list(names));
}

std::vector<algorithm_info> list_algorithms() { return { table().begin(), table().end() }; }

} // namespace gr::dwbf
