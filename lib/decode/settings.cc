// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/dwbf/options.h>

#include "code/fail.h"
#include "decode/algorithms.h"
#include "decode/option_table.h"

namespace gr::dwbf {
namespace {

//! Fixed-point min-sum shares 16 bits among a column's messages.
constexpr std::uint32_t heaviest_fixed_column = 256;

//! On the codes that need a rescue, a long search ends at a wrong codeword too often.
constexpr std::int64_t iterations_before_rescue = 10;

void check_combination(const algorithm& a, const code& c, const settings& s)
{
    if (s.fixed_point() && !a.has_fixed_point())
        fail(a.name, " has no fixed-point form; precision must be 'float'");
    if (s.fixed_point() && c.h().max_bit_degree() > heaviest_fixed_column)
        fail("fixed point takes column weights up to ", heaviest_fixed_column, ", not ",
             c.h().max_bit_degree(), "; precision must be 'float'");
    if (a.reads_signs_only() && !s.flag("hard"))
        fail(a.name, " reads only the signs of its input; hard must be True");
    if (a.rule.empty() && s.has("alpha") && s.real("alpha") > 1)
        fail("alpha of ", a.name, " must be at most 1, not ", s.real("alpha"));
    if (s.flag("llr") && (s.real("amplitude") != 0 || s.real("sigma") != 0))
        fail("with llr, amplitude and sigma are not used");
    if (a.rule == "random" && s.has("threshold") && s.real("threshold") < 0)
        fail("threshold of ", a.name, " must be 0 or more, not ", s.real("threshold"));
}

} // namespace

std::string reason_for_rescue(const code& c)
{
    if (c.punctured() > 0)
        return join(c.punctured(), " punctured bits");
    std::uint32_t light = 0;
    for (std::uint32_t bit = 0; bit < c.n(); ++bit)
        light += c.h().checks_of(bit).size() <= 2 ? 1 : 0;
    return 10 * light >= c.n() ? join(light, " columns of weight 2 or less") : "";
}

settings::settings(const code& c, const std::string& name, const options& given)
{
    const auto& a = find_algorithm(name);
    algorithm = a.name;
    function = a.function;
    rule = a.rule;
    values = a.defaults(code_shape(c));
    if (c.h().max_bit_degree() > heaviest_fixed_column)
        values["precision"] = std::string("float");

    const auto accepted = a.option_names();
    for (const auto& [option, value] : given) {
        if (std::find(accepted.begin(), accepted.end(), option) == accepted.end())
            fail(algorithm, " has no option '", option, "'; it takes ", comma_list(accepted));
        values[option] = checked_option(option, value);
    }
    if (given.count("alpha") != 0 && given.count("alpha_by_weight") != 0)
        fail("give alpha or alpha_by_weight, not both");
    if (given.count("alpha") != 0)
        values.erase("alpha_by_weight");
    if (given.count("alpha_by_weight") != 0)
        values.erase("alpha");
    if (flag("rescue") && given.count("max_iterations") == 0 && rule != "S" &&
        !reason_for_rescue(c).empty())
        values["max_iterations"] = iterations_before_rescue;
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
