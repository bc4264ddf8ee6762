// SPDX-License-Identifier: GPL-3.0-or-later
// docs/decoders.md gives the measurements behind these rules.
#include "decoder/choice.h"

#include "code/fail.h"
#include "decoder/option_table.h"
#include "flipping/kernels/dwbf_kernels.h"
#include "message_passing/kernels/circulant_program.h"

namespace gr::dwbf {
namespace {

// min* has the fewest errors, and DWBF-X is within about 0.1 dB of it. gr-fec hands over one
// frame a call, which min* does in vectors only on layers of circulants. Offset min-sum is
// faster than both, but loses up to 0.6 dB on hard decisions.
const char* best_for(const code& c)
{
    constexpr std::uint32_t smallest_block = 8;
    const bool in_layers =
        c.blocks().size >= smallest_block &&
        circulant_program::obstacle(c, layer_order(c, check_order::layers)) == nullptr;
    const bool extrinsic_kernels = extrinsic_obstacle(c.h()) == nullptr;
    return in_layers || !extrinsic_kernels ? "minstar-layered" : "M1-DWBF-X";
}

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

const algorithm& choose_algorithm(const code& c, const std::string& name, const options& given)
{
    const auto& named = find_algorithm(name);
    if (!is_automatic(name))
        return named;
    for (const auto& [option, value] : given)
        if (!named.takes(option))
            fail(named.name, " has no option '", option, "'; name an algorithm that has, such as ",
                 algorithm_with(option), ". The options of auto are ", comma_list(named.options));
    return find_algorithm(best_for(c));
}

// A low limit on the iterations is one on the time, which a second start would double.
bool gains_by_quick_start(const code& c, const settings& s)
{
    return s.fixed_point() && s.max_iterations() >= 20 && c.sent_columns() > 512;
}

} // namespace gr::dwbf
