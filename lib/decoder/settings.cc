// SPDX-License-Identifier: GPL-3.0-or-later
// Fills in an algorithm's defaults, and refuses options that do not go together.
#include <gnuradio/dwbf/options.h>

#include "code/fail.h"
#include "decoder/choice.h"
#include "decoder/option_table.h"

namespace gr::dwbf {
namespace {

//! Fixed-point min-sum shares 16 bits among a column's messages.
constexpr std::uint32_t heaviest_fixed_column = 256;

//! On the codes that need a rescue, a long search ends at a wrong codeword too often.
constexpr std::int64_t iterations_before_rescue = 10;

constexpr std::uint32_t longest_code_for_osd = 1024;

//! gr-fec sizes its buffers in an int of bytes, for a few calls.
constexpr std::int64_t most_values_per_call = std::int64_t{ 1 } << 24;

void check_combination(const algorithm& a, const code& c, const settings& s)
{
    for (const std::string option : word_options)
        if (s.has(option) && !s.has("step"))
            fail(option, " needs a step: the input that one unit of those words stands for");
    if (s.has("step") && (!s.fixed_point() || s.flag("hard") || s.flag("reweigh") ||
                          (s.has("level") && s.real("level") != 0)))
        fail("a step fixes the scale, so it excludes precision='float', hard, reweigh and level");
    if (s.fixed_point() && !a.has_fixed_point)
        fail(a.name, " has no fixed-point form; precision must be 'float'");
    if (s.fixed_point() && c.h().max_bit_degree() > heaviest_fixed_column)
        fail("fixed point takes column weights up to ", heaviest_fixed_column, ", not ",
             c.h().max_bit_degree(), "; precision must be 'float'");
    if (a.reads_signs_only && !s.flag("hard"))
        fail(a.name, " reads only the signs of its input; hard must be True");
    if (s.flag("llr") && s.has("sigma") && (s.real("amplitude") != 0 || s.real("sigma") != 0))
        fail("with llr, amplitude and sigma are not used");
    if (s.flag("llr") && s.has("level") && s.real("level") != 0)
        fail("with llr, level is not used");
    if (s.integer("frames_per_call") * c.n() > most_values_per_call)
        fail("frames_per_call must be at most ", most_values_per_call / c.n(),
             " on this code, not ", s.integer("frames_per_call"));
    if (s.osd_order() > 0 && c.h().bits() > longest_code_for_osd)
        fail("osd helps on short codes only, so it takes up to ", longest_code_for_osd,
             " bits, punctured ones included; this code has ", c.h().bits());
    if (a.check != nullptr)
        a.check(c.h(), s);
}

} // namespace

std::string reason_for_rescue(const code& c)
{
    const code_shape shape(c);
    if (!shape.needs_messages)
        return "";
    return shape.punctured > 0 ? join(shape.punctured, " punctured bits")
                               : join(shape.light_columns, " columns of weight 2 or less");
}

settings::settings(const code& c, const std::string& name, const options& given)
{
    const code_shape shape(c);
    auto own = given;
    const auto& a = choose_algorithm(name, own);
    algorithm = a.name;
    function = a.function;
    rule = a.rule;
    schedule = a.schedule;

    for (auto& [option, value] : own) {
        if (!a.takes(option))
            fail(algorithm, " has no option '", option, "'; it takes ", comma_list(a.options));
        value = checked_option(option, value);
    }
    if (own.count("alpha") != 0 && own.count("alpha_by_weight") != 0)
        fail("give alpha or alpha_by_weight, not both");

    auto defaults = a.defaults(shape, own);
    if (c.h().max_bit_degree() > heaviest_fixed_column)
        defaults["precision"] = std::string("float");
    if (own.count("alpha") != 0)
        defaults.erase("alpha_by_weight");
    if (own.count("alpha_by_weight") != 0)
        defaults.erase("alpha");
    values = merged(own, defaults);
    if (flag("rescue") && own.count("max_iterations") == 0 &&
        a.selection != selection_kind::single && shape.needs_messages)
        values["max_iterations"] = iterations_before_rescue;
    if (is_automatic(name)) {
        for (const auto* option : { "reweigh", "reject_noise" })
            values[option] = own.count(option) == 0 || flag(option);
        if (has("quick_start"))
            values["quick_start"] = gains_by_quick_start(c, *this);
    }
    check_combination(a, c, *this);
}

double settings::alpha_for(std::uint32_t weight) const
{
    if (has("alpha"))
        return real("alpha");
    const auto& by_weight = list("alpha_by_weight");
    return by_weight[std::clamp<std::size_t>(weight, 1, by_weight.size()) - 1];
}

} // namespace gr::dwbf
