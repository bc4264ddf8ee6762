// SPDX-License-Identifier: GPL-3.0-or-later
// The table's message-passing decoders: a check rule inside a schedule.
#include "decoder/algorithms.h"
#include "decoder/defaults.h"
#include "message_passing/check_rule.h"

namespace gr::dwbf {

// One for each file in message_passing/rules/.
check_rule normalised_min_sum(const target&);
check_rule offset_min_sum(const target&);
check_rule quick_min_sum(const target&);
check_rule min_star(const target&);
check_rule sum_product(const target&);

namespace {

using shape = const code_shape&;

struct row {
    const char* name;
    const char* summary;
    const char* purpose;
    check_rule (*rule)(const target&);
    check_order schedule;
    bool has_fixed_point;
    options (*defaults)(shape);
    bool takes_hard_decisions = true;
};

options min_sum_defaults(shape s)
{
    return { { "alpha",
               s.by_weight(
                   { { 3, 0.8 }, { 4, 0.75 }, { 6, 0.61 }, { 16, 0.38 }, { 32, 0.25 } }) } };
}

options ratio_defaults(shape /*s*/) { return { { "level", 0.0 }, { "llr", false } }; }

options offset_defaults(shape s)
{
    return merged({ { "offset", default_offset(s) } }, ratio_defaults(s));
}

options quick_defaults(shape s)
{
    // Its offsets come in coarse steps, and the least one suits light checks in a long chain.
    const bool light = s.needs_messages && s.punctured == 0 && s.row_weight <= 6;
    return merged(light ? options{ { "offset", 0.17 } } : options{}, offset_defaults(s));
}

std::vector<row> rows()
{
    return {
        { "NMS", "Normalised min-sum, flooding", "", normalised_min_sum, check_order::flooding,
          false, min_sum_defaults },
        { "NMS-layered", "Normalised min-sum, layered", "The usual yardstick", normalised_min_sum,
          check_order::rows, true, min_sum_defaults },
        { "SPA", "Sum-product, flooding", "A reference curve, slowly", sum_product,
          check_order::flooding, false,
          [](shape) -> options {
              return { { "amplitude", 0.0 }, { "sigma", 0.0 }, { "llr", false } };
          },
          false },
        { "OMS-layered", "Offset min-sum, layered", "Most speed on standard codes", offset_min_sum,
          check_order::layers, true, offset_defaults },
        { "OMS-quick", "Offset min-sum, layered, in coarse steps; gives up on noise", "",
          quick_min_sum, check_order::light_layers, true, quick_defaults },
        { "minstar-layered", "min*, layered", "Fewest errors", min_star, check_order::layers, true,
          [](shape s) { return merged({ { "quick_start", false } }, ratio_defaults(s)); } },
    };
}

algorithm from_row(const row& r)
{
    algorithm a;
    a.name = a.function = r.name;
    a.summary = r.summary;
    a.purpose = r.purpose;
    a.schedule = r.schedule;
    a.has_fixed_point = r.has_fixed_point;
    a.soft_output = true;
    a.takes_hard_decisions = r.takes_hard_decisions;
    if (r.rule == offset_min_sum)
        a.options.assign(word_options.begin(), word_options.end());
    a.own_defaults = [r](shape s, const options& given) {
        const auto step = given.find("step");
        return merged(step != given.end() ? options{ { "offset", step->second } } : options{},
                      r.defaults(s));
    };
    a.check = refuse_alpha_above_one;
    a.scalar = [r](const code& c, const settings& s, const target& t) {
        return r.rule(t).scalar(c, s);
    };
    a.within_frame = [r](const code& c, const settings& s, const target& t) {
        if (s.has("step"))
            return frame_offer::refuse("with a step it has scalar code only");
        const auto offer = r.rule(t).within_frame;
        return offer != nullptr ? offer(c, s) : frame_offer{};
    };
    a.in_lanes = [r](const code& c, const settings& s, const target& t) {
        if (s.has("step"))
            return lane_offer::refuse("with a step it has scalar code only");
        const auto offer = r.rule(t).in_lanes;
        return offer != nullptr ? offer(c, s) : lane_offer{};
    };
    return a;
}

} // namespace

std::vector<algorithm> message_passing_algorithms()
{
    std::vector<algorithm> table;
    for (const auto& r : rows())
        table.push_back(from_row(r));
    return table;
}

} // namespace gr::dwbf
