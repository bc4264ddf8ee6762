// SPDX-License-Identifier: GPL-3.0-or-later
// Column weights 4 and 32 carry the paper's values. The others come from simulation;
// docs/decoders.md gives the codes and the method.
#include "decoder/defaults.h"

namespace gr::dwbf {
namespace {

double dwbf_alpha(const code_shape& shape, selection_kind rule, dwbf_schedule schedule)
{
    if (schedule == dwbf_schedule::a && rule == selection_kind::intensity)
        return shape.by_weight(
            { { 3, 0.85 }, { 4, 0.58 }, { 6, 0.47 }, { 16, 0.35 }, { 32, 0.33 } });
    if (schedule == dwbf_schedule::a)
        return shape.by_weight({ { 3, 1 },
                                 { 4, rule == selection_kind::single ? 0.68 : 0.7 },
                                 { 5, 0.72 },
                                 { 16, 0.42 },
                                 { 32, 0.33 } });
    // A column of weight 1 only echoes its one check, so it gets less than one of weight 2.
    if (rule == selection_kind::single)
        return shape.by_weight({ { 1, 0.45 },
                                 { 2, 0.6 },
                                 { 3, 0.55 },
                                 { 4, schedule == dwbf_schedule::b ? 0.44 : 0.35 },
                                 { 32, 0.12 } });
    const double at_3 = schedule == dwbf_schedule::full     ? 0.43
                        : rule == selection_kind::intensity ? 0.46
                                                            : 0.49;
    const double at_4 =
        schedule == dwbf_schedule::full && rule != selection_kind::intensity ? 0.37 : 0.35;
    return shape.by_weight(
        { { 1, 0.45 }, { 2, 0.53 }, { 3, at_3 }, { 4, at_4 }, { 5, 0.34 }, { 8, 0.3 } });
}

} // namespace

options default_dwbf_alpha(const code_shape& shape, selection_kind rule, dwbf_schedule schedule)
{
    if (shape.regular)
        return { { "alpha", dwbf_alpha(shape, rule, schedule) } };
    auto regular = shape;
    // Schedule A does better with one alpha, set by the light columns.
    regular.column_weight = shape.harmonic_column_weight;
    if (schedule == dwbf_schedule::a)
        return { { "alpha", dwbf_alpha(regular, rule, schedule) } };
    number_list by_weight;
    for (std::uint32_t weight = 1; weight <= shape.max_column_weight; ++weight) {
        regular.column_weight = weight;
        by_weight.push_back(dwbf_alpha(regular, rule, schedule));
    }
    while (by_weight.size() > 1 && by_weight.back() == by_weight[by_weight.size() - 2])
        by_weight.pop_back();
    return { { "alpha_by_weight", by_weight } };
}

options extrinsic_defaults(const code_shape& shape, const options& given)
{
    const auto chosen = given.find("combine");
    const auto combine = chosen != given.end()  ? std::get<std::string>(chosen->second)
                         : shape.needs_messages ? "minstar"
                                                : "min";
    const double alpha =
        shape.by_weight({ { 3, 0.78 }, { 4, 0.69 }, { 6, 0.56 }, { 16, 0.38 }, { 32, 0.28 } });
    return { { "combine", combine },
             { "alpha", combine == "min" ? alpha : 1.0 },
             { "level", 0.0 },
             { "llr", false },
             // All checks speak at once, which takes twice a layered schedule's iterations.
             { "max_iterations", std::int64_t{ 100 } } };
}

double default_offset(const code_shape& shape)
{
    // The offset is lost at each link of a chain of light columns, and light checks need little.
    if (shape.needs_messages && shape.rate < 0.79)
        return shape.row_weight < 4.2 ? 0.17 : 0.33;
    return shape.by_weight({ { 4, 0.5 }, { 32, 1 } });
}

} // namespace gr::dwbf
