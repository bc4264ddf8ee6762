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

bool is_for_automatic(const code_shape& shape, const options& given)
{
    const auto& automatic = find_algorithm(automatic_algorithm);
    // The paper's kernel within one frame runs on any code, which the layered one does not.
    const auto kernel = given.find("kernel");
    if (kernel != given.end() &&
        checked_option("kernel", kernel->second) == option_value(std::string("frame")))
        return false;
    return shape.needs_messages && std::all_of(given.begin(), given.end(), [&](const auto& option) {
               return automatic.takes(option.first);
           });
}

} // namespace

bool is_automatic(const code& c, const std::string& name, const options& given)
{
    return lower_case(name) == unnamed_algorithm ? is_for_automatic(code_shape(c), given)
                                                 : lower_case(name) == automatic_algorithm;
}

const algorithm& choose_algorithm(const code& c, const std::string& name, const options& given)
{
    if (!is_automatic(c, name, given))
        return find_algorithm(lower_case(name) == unnamed_algorithm ? default_algorithm : name);

    const auto& named = find_algorithm(automatic_algorithm);
    const auto& best = find_algorithm(best_for(c));
    for (const auto& [option, value] : given)
        if (!named.takes(option))
            fail(named.name, " has no option '", option, "'; it takes ", comma_list(named.options),
                 ". For others, name an algorithm; here it is ", best.name);
    return best;
}

// A low limit on the iterations is one on the time, which a second start would double.
bool gains_by_quick_start(const code& c, const settings& s)
{
    return s.fixed_point() && s.max_iterations() >= 20 && c.sent_columns() > 512;
}

} // namespace gr::dwbf
