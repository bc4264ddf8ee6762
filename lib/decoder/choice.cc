// SPDX-License-Identifier: GPL-3.0-or-later
// Which algorithm runs for "auto".
#include "decoder/choice.h"

#include "code/fail.h"
#include "decoder/option_table.h"

namespace gr::dwbf {
namespace {

//! One of those that most users need, if any of them has the option.
std::string algorithm_with(const std::string& option)
{
    std::string found;
    for (const auto& a : list_algorithms())
        if (std::count(a.options.begin(), a.options.end(), option) != 0 &&
            (found.empty() || (!a.purpose.empty() && find_algorithm(found).purpose.empty())))
            found = a.name;
    if (found.empty())
        fail("unknown option '", option, "'");
    return found;
}

} // namespace

bool is_automatic(const std::string& name) { return lower_case(name) == automatic_algorithm; }

const algorithm& choose_algorithm(const std::string& name, const options& given)
{
    const auto& named = find_algorithm(name);
    if (!is_automatic(name))
        return named;
    for (const auto& [option, value] : given)
        if (!named.takes(option))
            fail(named.name, " has no option '", option, "'; name an algorithm that has, such as ",
                 algorithm_with(option), ". The options of auto are ", comma_list(named.options));
    return find_algorithm("minstar-layered");
}

// A low limit on the iterations is one on the time, which a second start would double.
bool gains_by_quick_start(const code& c, const settings& s)
{
    return s.fixed_point() && !s.flag("hard") && s.max_iterations() >= 20 && c.sent_columns() > 512;
}

} // namespace gr::dwbf
