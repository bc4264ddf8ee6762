// SPDX-License-Identifier: GPL-3.0-or-later
// The table of algorithms: flipping functions, selection rules, and the names of their
// combinations. A row's defaults also say which options it has.
#include "decode/algorithms.h"

#include "code/fail.h"
#include "decode/message_passing.h"
#include "decode/option_table.h"

namespace gr::dwbf {
namespace {

using namespace std::string_literals;
using shape = const code_shape&;
using whole = std::int64_t;

template <class Factory>
struct part {
    const char* name;
    //! Null unless the part combines freely with those of the other kind.
    const char* summary;
    Factory make;
    options (*defaults)(shape, const algorithm&);
};

using function_row = part<function_ptr (*)(const graph&, const settings&)>;
using rule_row = part<rule_ptr (*)(const graph&, const settings&)>;

options none(shape /*s*/, const algorithm& /*a*/) { return {}; }

options dwbf_defaults(shape s, const algorithm& a)
{
    auto values = default_dwbf_alpha(s, a.rule, a.function.back());
    values["eta"] = 0.0;
    return values;
}

options mwbf_defaults(shape s, const algorithm& a)
{
    return { { "alpha", s.by_weight({ { 4, 0.2 }, { 32, a.rule == "M2" ? 3.2 : 1.8 } }) } };
}

const std::vector<function_row>& functions()
{
    static const std::vector<function_row> rows{
        { "DWBF-B", "dynamic weights, schedule B", make_dwbf, dwbf_defaults },
        { "DWBF-F", "dynamic weights, full schedule", make_dwbf, dwbf_defaults },
        { "DWBF-A", "dynamic weights, schedule A", make_dwbf, dwbf_defaults },
        { "Gallager", "unweighted checks", make_gallager, none },
        { "WBF", "weighted checks", make_wbf, none },
        { "MWBF", "modified weighted checks", make_mwbf, mwbf_defaults },
        { "IMWBF", "improved modified weighted checks", make_imwbf, mwbf_defaults },
        { "RRWBF", "reliability-ratio weights", make_rrwbf, none },
        { "GDBF", "gradient descent", make_gdbf,
          [](shape s, const algorithm&) -> options {
              return { { "alpha", s.by_weight({ { 4, 1 }, { 8, 0.4 }, { 32, 1.0 / 17 } }) },
                       { "amplitude", 0.0 } };
          } },
        { "NGDBF", "noisy gradient descent", make_ngdbf,
          [](shape s, const algorithm& a) -> options {
              return { { "alpha", s.by_weight({ { 4, 0.75 }, { 6, 0.2 }, { 32, 1.0 / 17 } }) },
                       { "amplitude", 0.0 },
                       { "sigma", 0.0 },
                       { "perturbation", a.rule == "S" ? 1 : 0.95 },
                       { "attempts", whole{ 1 } },
                       { "seed", whole{ 0 } } };
          } },
        { "hard GDBF", nullptr, make_hard_gdbf, none },
        { "GDBF with momentum", nullptr, make_momentum_gdbf,
          [](shape s, const algorithm&) -> options {
              const bool light = s.column_weight < 5;
              return { { "alpha", s.by_weight({ { 3, 1.5 }, { 4, 1.8 }, { 6, 4.5 }, { 32, 17 } }) },
                       { "amplitude", 0.0 },
                       { "momentum",
                         light ? number_list{ 2, 2, 2, 2, 2, 1, 1 } : number_list{ 3, 3, 2, 1 } },
                       { "threshold", light ? 1.1 : 1.2 },
                       { "probability", light ? 0.9 : 0.8 } };
          } },
    };
    return rows;
}

//! The limit at which the decoders that search at random were published.
constexpr whole long_search = 300;

options loops(shape s, const algorithm& a)
{
    return { { "break_loops", default_break_loops(s, a.rule, a.function) } };
}

options merged(options values, const options& more)
{
    values.insert(more.begin(), more.end());
    return values;
}

options signal_defaults(shape s, const algorithm& a)
{
    return merged(loops(s, a),
                  { { "threshold", std::round(s.by_weight({ { 4, 1 }, { 32, 10 } })) } });
}

//! Enough to flip, one at a time, the errors that a code with so many checks can correct.
whole single_bit_limit(shape s) { return std::max<whole>(50, (s.redundancy + 1) / 2); }

const std::vector<rule_row>& rules()
{
    static const std::vector<rule_row> rows{
        { "M2", "Flips by intensity", make_m2_rule,
          [](shape s, const algorithm& a) {
              return merged(loops(s, a),
                            { { "threshold", default_intensity_threshold(s, a.function) },
                              { "theta", default_theta(s) } });
          } },
        { "M1", "Flips above a threshold", make_m1_rule,
          [](shape s, const algorithm& a) {
              return merged(loops(s, a), { { "threshold", a.function == "Gallager" ? 1.0 : 0.0 } });
          } },
        { "S", "Flips one bit", make_single_rule,
          [](shape s, const algorithm& a) {
              return merged(loops(s, a), { { "max_iterations", single_bit_limit(s) } });
          } },
        { "FS", "Flips by signals", make_signal_rule, signal_defaults },
        { "AT", "Flips above an adaptive threshold", make_adaptive_rule, loops },
        { "delayed FS", nullptr, make_delayed_signal_rule,
          [](shape s, const algorithm& a) {
              return merged(signal_defaults(s, a),
                            { { "bootstrap", s.by_weight({ { 4, 0.35 }, { 32, 0 } }) },
                              { "undelayed", 0.04 } });
          } },
        { "falling count", nullptr, make_falling_count_rule,
          [](shape s, const algorithm&) -> options {
              return { { "threshold", std::max(s.max_column_weight - 1.0, 1.0) } };
          } },
        { "two-bit", nullptr, make_two_bit_rule, none },
        { "hybrid", nullptr, make_hybrid_rule,
          [](shape s, const algorithm&) -> options {
              return { { "threshold",
                         s.by_weight({ { 3, 0.7 }, { 4, 1.3 }, { 8, 0.55 }, { 32, 0.15 } }) },
                       { "escape_threshold", s.by_weight({ { 4, -1.7 }, { 32, -0.3 } }) },
                       { "seed", whole{ 0 } },
                       { "max_iterations", std::max(long_search, single_bit_limit(s)) } };
          } },
        { "decaying", nullptr, make_decaying_rule,
          [](shape, const algorithm&) -> options {
              return { { "threshold", 0.9 },
                       { "decay", 0.99 },
                       { "smoothing", whole{ 64 } },
                       { "max_iterations", long_search } };
          } },
        { "random", nullptr, make_random_rule,
          [](shape, const algorithm&) -> options {
              return { { "probability", 0.7 },
                       { "seed", whole{ 0 } },
                       { "max_iterations", long_search } };
          } },
    };
    return rows;
}

std::vector<algorithm> make_table()
{
    std::vector<algorithm> table;
    for (const auto& f : functions()) {
        for (const auto& r : rules()) {
            if (f.summary == nullptr || r.summary == nullptr)
                continue;
            algorithm a{ join(r.name, "-", f.name), join(r.summary, "; ", f.summary), f.name,
                         r.name };
            // The older functions were published with the single-bit rule.
            if (a.rule == "S" && !a.is_dwbf())
                a.name = f.name;
            table.push_back(a);
        }
    }
    table.insert(
        table.end(),
        {
            { "AMWBF", "Adaptive-threshold MWBF", "MWBF", "AT" },
            { "ATBF", "Adaptive-threshold flipping; hard decision", "Gallager", "falling count" },
            { "PWBF", "Parallel WBF", "IMWBF", "FS" },
            { "IPWBF", "Parallel WBF with bootstrap and delay", "IMWBF", "delayed FS" },
            { "HGDBF", "Hybrid GDBF with escape", "GDBF", "hybrid" },
            { "M-NGDBF", "Multi-bit NGDBF with smoothing and re-decoding", "NGDBF", "decaying" },
            { "PGDBF", "Probabilistic GDBF; hard decision", "hard GDBF", "random" },
            { "TBBF", "Two-bit flipping; hard decision, column weight 3", "Gallager", "two-bit" },
            { "GDBF-momentum", "Probabilistic GDBF with momentum", "GDBF with momentum", "random" },
            { "NMS", "Normalised min-sum, flooding", "NMS", "" },
            { "NMS-layered", "Normalised min-sum, layered", "NMS-layered", "" },
            { "SPA", "Sum-product, flooding", "SPA", "" },
        });
    return table;
}

const std::vector<algorithm>& table()
{
    static const auto rows = make_table();
    return rows;
}

template <class Row>
const Row& row_named(const std::vector<Row>& rows, const std::string& name)
{
    return *std::find_if(rows.begin(), rows.end(),
                         [&](const auto& row) { return row.name == name; });
}

} // namespace

options algorithm::defaults(const code_shape& s) const
{
    // Where two parts name one option, the earlier one's value stands.
    options values;
    if (!rule.empty()) {
        values = merged(row_named(functions(), function).defaults(s, *this),
                        row_named(rules(), rule).defaults(s, *this));
        values.insert({ { "rescue", false }, { "rescue_iterations", whole{ 50 } } });
    } else if (function == "SPA") {
        values = { { "amplitude", 0.0 }, { "sigma", 0.0 }, { "llr", false } };
    } else {
        values = { { "alpha", default_min_sum_alpha(s) } };
    }
    if (function != "SPA")
        values.emplace("hard", reads_signs_only());
    // A single flip turns on small differences, which eight bits lose.
    values.insert({ { "precision", has_fixed_point() && rule != "S" ? "fixed"s : "float"s },
                    { "max_iterations", whole{ 50 } },
                    { "threads", whole{ 1 } },
                    { "kernel", "auto"s },
                    { "instruction_set", "auto"s } });
    return values;
}

std::vector<std::string> algorithm::option_names() const
{
    const auto values = defaults({});
    std::vector<std::string> names;
    for (const auto& option : list_options())
        if (values.count(option.name) != 0 || (is_dwbf() && option.name == "alpha_by_weight"))
            names.push_back(option.name);
    return names;
}

const algorithm& find_algorithm(const std::string& name)
{
    const auto wanted = lower_case(name);
    std::vector<std::string> names;
    for (const auto& a : table()) {
        if (wanted == lower_case(a.name) ||
            (a.rule == "S" && wanted == lower_case("S-" + a.function)))
            return a;
        names.push_back(a.name);
    }
    fail("unknown algorithm '", name, "'; choose from ", comma_list(names));
}

std::vector<algorithm_info> list_algorithms()
{
    std::vector<algorithm_info> list;
    for (const auto& a : table())
        list.push_back({ a.name, a.summary, a.option_names() });
    return list;
}

std::unique_ptr<flipping_engine> make_flipping_engine(const code& c, const settings& s)
{
    if (s.rule.empty())
        fail(s.algorithm, " flips no bits, so it has nothing to trace");
    return std::make_unique<flipping_engine>(c, s,
                                             row_named(functions(), s.function).make(c.h(), s),
                                             row_named(rules(), s.rule).make(c.h(), s));
}

std::unique_ptr<frame_engine> make_scalar_engine(const code& c, const settings& s)
{
    if (!s.rule.empty())
        return make_flipping_engine(c, s);
    return s.function == "SPA" ? make_sum_product(c, s) : make_min_sum(c, s);
}

} // namespace gr::dwbf
