// SPDX-License-Identifier: GPL-3.0-or-later
// Wi-Fi (IEEE 802.11, Annex F) and WiMAX (IEEE 802.16e, 8.4.9.2.5): 24 columns of blocks.
#include "code/fail.h"
#include "standards/standards.h"

namespace gr::dwbf {
namespace {

constexpr std::uint32_t ieee_columns = 24;
constexpr std::uint32_t largest_wimax_block = 96;

recipe wimax_code(const std::string& rate, std::uint32_t z)
{
    auto rows = standard_table("wimax " + rate);
    for (auto& row : rows)
        for (std::size_t at = 1; at < row.size(); at += 2)
            row[at] = rate == "2/3a" ? row[at] % z : row[at] * z / largest_wimax_block;
    return systematic(from_rows_of_blocks(rows, z));
}

} // namespace

void add_ieee_codes(std::vector<standard_code>& list)
{
    for (const std::uint32_t n : { 648, 1296, 1944 }) {
        for (const auto k : { n / 2, n * 2 / 3, n * 3 / 4, n * 5 / 6 }) {
            const auto name = join("wifi-", n, "-", k);
            list.push_back({ name, n, k, fraction(k, n), [=] {
                                return systematic(
                                    from_rows_of_blocks(standard_table(name), n / ieee_columns));
                            } });
        }
    }
    for (std::uint32_t z = 24; z <= largest_wimax_block; z += 4) {
        for (const std::string rate : { "1/2", "2/3a", "2/3b", "3/4a", "3/4b", "5/6" }) {
            const auto n = ieee_columns * z;
            const auto k = n * (rate[0] - '0') / (rate[2] - '0');
            list.push_back({ join("wimax-", n, "-", k, rate.substr(3)), n, k, rate,
                             [=] { return wimax_code(rate, z); } });
        }
    }
}

} // namespace gr::dwbf
