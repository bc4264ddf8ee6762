// SPDX-License-Identifier: GPL-3.0-or-later
// Builds the code and the decoder of each DVB-S2 MODCOD when it is first needed.
#include "framing/dvbs2/modes.h"

#include "code/address_table.h"

#include <numeric>

namespace gr::dwbf {
namespace {

code::sptr inner_code(const dvbs2_description& mode)
{
    const auto h = from_address_table(mode.addresses, mode.n);
    index_list information(h.bits() - h.checks());
    std::iota(information.begin(), information.end(), 0);
    return code::make(h, { information, {}, {} });
}

} // namespace

dvbs2_modes::decoders::decoders(const dvbs2_description& mode,
                                const std::string& algorithm,
                                const options& given)
    : inner(inner_code(mode), algorithm, given), outer(mode.bch_field, mode.bch_errors)
{
}

dvbs2_modes::dvbs2_modes(std::shared_ptr<const dvbs2_table> table,
                         std::string algorithm,
                         options given)
    : d_table(std::move(table)), d_algorithm(std::move(algorithm)), d_options(std::move(given))
{
}

dvbs2_mode dvbs2_modes::load(dvbs2_key key)
{
    const auto& mode = d_table->at(key);
    auto& found =
        d_loaded.try_emplace({ mode.n, mode.addresses.size() }, mode, d_algorithm, d_options)
            .first->second;
    return { mode, found.inner, found.outer };
}

} // namespace gr::dwbf
