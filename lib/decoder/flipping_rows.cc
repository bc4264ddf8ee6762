// SPDX-License-Identifier: GPL-3.0-or-later
// The table's flipping decoders: the combinations of flipping_parts.cc, and their names.
#include "code/fail.h"
#include "decoder/defaults.h"
#include "decoder/flipping_parts.h"
#include "flipping/kernels/dwbf_kernels.h"

namespace gr::dwbf {
namespace {

options rescue_defaults()
{
    return { { "rescue", false }, { "rescue_iterations", std::int64_t{ 50 } } };
}

algorithm combine(const std::string& name,
                  const std::string& summary,
                  const function_part& f,
                  const rule_part& r)
{
    algorithm a;
    a.name = name;
    a.summary = summary;
    a.function = f.name;
    a.rule = r.name;
    a.selection = r.kind;
    a.reads_signs_only = f.reads_signs_only;
    a.check = r.check;
    a.own_defaults = [&f, &r](const code_shape& s, const options&) {
        const auto advice = r.adapts && f.advice ? f.advice(s, r.kind) : options{};
        return merged(merged(f.defaults(s, r), advice), merged(r.defaults(s), rescue_defaults()));
    };
    a.traced = [&f, &r](const code& c, const settings& s, const target&) {
        return std::make_unique<flipping_engine>(c, s, f.make(c.h(), s), r.make(c.h(), s));
    };
    a.scalar = a.traced;
    if (!f.schedule && !f.weights)
        return a;

    const dwbf_variant variant{ f.schedule.value_or(dwbf_schedule::full), r.kind,
                                f.weights.value_or(weight_source::dynamic) };
    a.in_lanes = [variant](const code& c, const settings& s, const target& t) {
        return offer_dwbf_lanes(c, s, variant, t);
    };
    if (!f.schedule)
        return a;

    a.options.assign(word_options.begin(), word_options.end());
    a.options.emplace_back("alpha_by_weight");
    a.has_fixed_point = a.dynamic_weights = a.soft_output = true;
    a.papers = r.kind == selection_kind::single || r.kind == selection_kind::threshold ||
               r.kind == selection_kind::intensity;
    a.within_frame = [variant](const code& c, const settings& s, const target& t) {
        return offer_dwbf_frame(c, s, variant, t);
    };
    return a;
}

template <class Row>
auto& named(Row& rows, const std::string& name)
{
    return *std::find_if(rows.begin(), rows.end(), [&](auto& row) { return row.name == name; });
}

algorithm combine(const char* name, const char* summary, const char* function, const char* rule)
{
    return combine(name, summary, named(function_parts(), function), named(rule_parts(), rule));
}

algorithm extrinsic()
{
    auto a = combine("M1-DWBF-X", "Flips by sign; dynamic extrinsic weights", "DWBF-X", "sign");
    a.purpose = "DWBF for any code";
    a.has_fixed_point = a.dynamic_weights = a.soft_output = true;
    a.own_defaults = [](const code_shape& s, const options& given) {
        return merged(extrinsic_defaults(s, given), rescue_defaults());
    };
    a.within_frame = offer_extrinsic_frame;
    a.in_lanes = offer_extrinsic_lanes;
    return a;
}

} // namespace

std::vector<algorithm> flipping_algorithms()
{
    std::vector<algorithm> table;
    for (const auto& f : function_parts()) {
        for (const auto& r : rule_parts()) {
            if (f.summary == nullptr || r.summary == nullptr)
                continue;
            auto a = combine(join(r.name, "-", f.name), join(r.summary, "; ", f.summary), f, r);
            // The older functions were published with the single-bit rule.
            if (r.kind == selection_kind::single && !f.schedule)
                a.alias = std::exchange(a.name, f.name);
            table.push_back(std::move(a));
        }
    }
    named(table, "M2-DWBF-B").purpose = "The paper's best";
    named(table, "M1-DWBF-F").purpose = "The paper's fastest";
    table.insert(
        table.end(),
        {
            combine("AMWBF", "Adaptive-threshold MWBF", "MWBF", "AT"),
            combine("ATBF", "Adaptive-threshold flipping; hard decision", "Gallager",
                    "falling count"),
            combine("PWBF", "Parallel WBF", "IMWBF", "FS"),
            combine("IPWBF", "Parallel WBF with bootstrap and delay", "IMWBF", "delayed FS"),
            combine("HGDBF", "Hybrid GDBF with escape", "GDBF", "hybrid"),
            combine("M-NGDBF", "Multi-bit NGDBF with smoothing and re-decoding", "NGDBF",
                    "decaying"),
            combine("PGDBF", "Probabilistic GDBF; hard decision", "hard GDBF", "random"),
            combine("TBBF", "Two-bit flipping; hard decision, column weight 3", "Gallager",
                    "two-bit"),
            combine("GDBF-momentum", "Probabilistic GDBF with momentum", "GDBF with momentum",
                    "random"),
            extrinsic(),
        });
    return table;
}

} // namespace gr::dwbf
