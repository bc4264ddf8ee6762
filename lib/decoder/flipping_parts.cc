// SPDX-License-Identifier: GPL-3.0-or-later
// Column weights 4 and 32 carry the paper's values. The others come from simulation;
// docs/decoders.md gives the codes and the method.
#include "decoder/flipping_parts.h"

#include "code/fail.h"
#include "decoder/defaults.h"

namespace gr::dwbf {
namespace {

using shape = const code_shape&;
using whole = std::int64_t;
using kind = selection_kind;

options no_options(shape /*s*/, const rule_part& /*rule*/) { return {}; }

function_part dwbf_part(const char* name, const char* summary, dwbf_schedule schedule)
{
    return { name,
             summary,
             [=](const graph& h, const settings& s) { return make_dwbf(h, s, schedule); },
             [=](shape s, const rule_part& rule) {
                 return merged(default_dwbf_alpha(s, rule.kind, schedule), { { "eta", 0.0 } });
             },
             [=](shape s, kind rule) {
                 options values;
                 if (rule == kind::intensity)
                     values["threshold"] = schedule == dwbf_schedule::a
                                               ? std::round(s.by_weight({ { 16, 1 }, { 32, 4 } }))
                                               : 1.0;
                 if (schedule == dwbf_schedule::full ||
                     (schedule == dwbf_schedule::b && rule == kind::intensity))
                     values["break_loops"] = false;
                 return values;
             },
             schedule };
}

options mwbf_defaults(shape s, const rule_part& rule)
{
    const double heavy = rule.kind == kind::intensity ? 3.2 : 1.8;
    return { { "alpha", s.by_weight({ { 4, 0.2 }, { 32, heavy } }) } };
}

options few_votes(shape s)
{
    return { { "threshold", std::round(s.by_weight({ { 4, 1 }, { 32, 10 } })) } };
}

options gradient_advice(shape s, kind rule)
{
    return rule == kind::intensity ? few_votes(s) : options{};
}

//! The limit at which the decoders that search at random were published.
constexpr whole long_search = 300;

//! Loops are rare from a column weight of 10 on.
options loops(shape s) { return { { "break_loops", s.column_weight < 10 } }; }

options signal_defaults(shape s) { return merged(loops(s), few_votes(s)); }

//! Enough to flip, one at a time, the errors that a code with so many checks can correct.
whole single_bit_limit(shape s) { return std::max<whole>(50, (s.redundancy + 1) / 2); }

void refuse_negative_threshold(const graph& /*h*/, const settings& s)
{
    if (s.has("threshold") && s.real("threshold") < 0)
        fail("threshold of ", s.algorithm, " must be 0 or more, not ", s.real("threshold"));
}

} // namespace

const std::vector<function_part>& function_parts()
{
    static const std::vector<function_part> rows{
        dwbf_part("DWBF-B", "dynamic weights, schedule B", dwbf_schedule::b),
        dwbf_part("DWBF-F", "dynamic weights, full schedule", dwbf_schedule::full),
        dwbf_part("DWBF-A", "dynamic weights, schedule A", dwbf_schedule::a),
        { "Gallager", "unweighted checks", make_gallager, no_options,
          [](shape, kind rule) {
              return rule == kind::threshold ? options{ { "threshold", 1.0 } } : options{};
          },
          std::nullopt, true },
        { "WBF", "weighted checks", make_wbf, no_options, nullptr, std::nullopt, false,
          weight_source::least },
        { "MWBF", "modified weighted checks", make_mwbf, mwbf_defaults, nullptr, std::nullopt,
          false, weight_source::least },
        { "IMWBF", "improved modified weighted checks", make_imwbf, mwbf_defaults, nullptr,
          std::nullopt, false, weight_source::least_of_others },
        { "RRWBF", "reliability-ratio weights", make_rrwbf, no_options },
        { "GDBF", "gradient descent", make_gdbf,
          [](shape s, const rule_part&) -> options {
              return { { "alpha", s.by_weight({ { 4, 1 }, { 8, 0.4 }, { 32, 1.0 / 17 } }) },
                       { "amplitude", 0.0 } };
          },
          gradient_advice, std::nullopt, false, weight_source::none },
        { "NGDBF", "noisy gradient descent", make_ngdbf,
          [](shape s, const rule_part& rule) -> options {
              return { { "alpha", s.by_weight({ { 4, 0.75 }, { 6, 0.2 }, { 32, 1.0 / 17 } }) },
                       { "amplitude", 0.0 },
                       { "sigma", 0.0 },
                       { "perturbation", rule.kind == kind::single ? 1 : 0.95 },
                       { "attempts", whole{ 1 } },
                       { "seed", whole{ 0 } } };
          },
          [](shape s, kind rule) {
              return merged(gradient_advice(s, rule), { { "break_loops", false } });
          } },
        { "hard GDBF", nullptr, make_hard_gdbf, no_options, nullptr, std::nullopt, true },
        { "GDBF with momentum", nullptr, make_momentum_gdbf,
          [](shape s, const rule_part&) -> options {
              const bool light = s.column_weight < 5;
              return { { "alpha", s.by_weight({ { 3, 1.5 }, { 4, 1.8 }, { 6, 4.5 }, { 32, 17 } }) },
                       { "amplitude", 0.0 },
                       { "momentum",
                         light ? number_list{ 2, 2, 2, 2, 2, 1, 1 } : number_list{ 3, 3, 2, 1 } },
                       { "threshold", light ? 1.1 : 1.2 },
                       { "probability", light ? 0.9 : 0.8 } };
          } },
        { "DWBF-X", nullptr, make_extrinsic_dwbf, no_options },
    };
    return rows;
}

const std::vector<rule_part>& rule_parts()
{
    static const std::vector<rule_part> rows{
        { "M2", "Flips by intensity", make_m2_rule, kind::intensity,
          [](shape s) {
              // The paper's two codes have row weights of 6 and 32.
              const number_list theta{ 3, 2, s.row_weight < 16 ? 1.0 : 0.0 };
              return merged(loops(s),
                            { { "threshold", std::round(s.by_weight({ { 4, 5 }, { 32, 16 } })) },
                              { "theta", theta } });
          },
          nullptr, true },
        { "M1", "Flips above a threshold", make_m1_rule, kind::threshold,
          [](shape s) { return merged(loops(s), { { "threshold", 0.0 } }); }, nullptr, true },
        { "S", "Flips one bit", make_single_rule, kind::single,
          [](shape s) -> options {
              return { { "break_loops", false }, { "max_iterations", single_bit_limit(s) } };
          } },
        { "FS", "Flips by signals", make_signal_rule, kind::signals, signal_defaults, nullptr,
          true },
        { "AT", "Flips above an adaptive threshold", make_adaptive_rule, kind::other,
          [](shape) -> options { return { { "break_loops", true } }; } },
        { "delayed FS", nullptr, make_delayed_signal_rule, kind::signals,
          [](shape s) {
              return merged(signal_defaults(s),
                            { { "bootstrap", s.by_weight({ { 4, 0.35 }, { 32, 0 } }) },
                              { "undelayed", 0.04 } });
          } },
        { "falling count", nullptr, make_falling_count_rule, kind::count,
          [](shape s) -> options {
              return { { "threshold", std::max(s.max_column_weight - 1.0, 1.0) } };
          } },
        { "two-bit", nullptr, make_two_bit_rule, kind::other, [](shape) { return options{}; },
          require_weight_three },
        { "hybrid", nullptr, make_hybrid_rule, kind::other,
          [](shape s) -> options {
              return { { "threshold",
                         s.by_weight({ { 3, 0.7 }, { 4, 1.3 }, { 8, 0.55 }, { 32, 0.15 } }) },
                       { "escape_threshold", s.by_weight({ { 4, -1.7 }, { 32, -0.3 } }) },
                       { "seed", whole{ 0 } },
                       { "max_iterations", std::max(long_search, single_bit_limit(s)) } };
          } },
        { "decaying", nullptr, make_decaying_rule, kind::other,
          [](shape) -> options {
              return { { "threshold", 0.9 },
                       { "decay", 0.99 },
                       { "smoothing", whole{ 64 } },
                       { "max_iterations", long_search } };
          } },
        { "random", nullptr, make_random_rule, kind::other,
          [](shape) -> options {
              return { { "probability", 0.7 },
                       { "seed", whole{ 0 } },
                       { "max_iterations", long_search } };
          },
          refuse_negative_threshold },
        { "sign", nullptr, make_sign_rule, kind::threshold, [](shape) { return options{}; },
          refuse_alpha_above_one },
    };
    return rows;
}

} // namespace gr::dwbf
