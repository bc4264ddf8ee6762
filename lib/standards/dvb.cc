// SPDX-License-Identifier: GPL-3.0-or-later
// The inner codes of DVB-S2, S2X and T2 (ETSI EN 302 307-1, 5.3.2).
#include "code/address_table.h"
#include "standards/standards.h"

namespace gr::dwbf {
namespace {

struct dvb_row {
    const char* name;
    const char* rate;
    const char* addresses_of;
    // So many zeros come first, and `unsent` of the parity bits 0, P, 2P, ... are not sent.
    std::uint32_t zeros = 0;
    std::uint32_t period = 1;
    std::uint32_t unsent = 0;
};

recipe dvb_code(const dvb_row& row, std::uint32_t n)
{
    const auto lines = standard_table(row.addresses_of != nullptr ? row.addresses_of : row.name);
    auto made = systematic(from_address_table(lines, n + row.zeros + row.unsent));
    made.options.shortened = counting(0, row.zeros);
    for (std::uint32_t i = 0; i < row.unsent; ++i)
        made.options.punctured.push_back(made.h.bits() - made.h.checks() + i * row.period);
    return made;
}

} // namespace

void add_dvb_codes(std::vector<standard_code>& list)
{
    for (const auto& row : std::initializer_list<dvb_row>{
#include "standards/tables/dvb_codes.inc"
         }) {
        const std::string name = row.name;
        const auto sizes = name.substr(name.find('-') + 1);
        const auto n = static_cast<std::uint32_t>(std::stoul(sizes));
        const auto k = static_cast<std::uint32_t>(std::stoul(sizes.substr(sizes.find('-') + 1)));
        list.push_back({ name, n, k, row.rate, [=] { return dvb_code(row, n); } });
    }
}

} // namespace gr::dwbf
