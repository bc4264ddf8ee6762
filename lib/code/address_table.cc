// SPDX-License-Identifier: GPL-3.0-or-later
// Builds H from the tables of parity addresses in DVB's standards.
#include "code/address_table.h"

#include "code/fail.h"

namespace gr::dwbf {

graph from_address_table(const std::vector<index_list>& lines, std::uint32_t n)
{
    constexpr std::uint32_t group = 360;
    if (n <= group * lines.size())
        fail(lines.size(), " lines of addresses leave no parity bits in a codeword of ", n);
    const auto k = static_cast<std::uint32_t>(group * lines.size());
    const auto m = n - k;
    std::vector<index_list> rows(m);
    for (std::uint32_t bit = 0; bit < k; ++bit)
        for (const auto address : lines[bit / group])
            rows[(address + bit % group * (m / group)) % m].push_back(bit);
    for (std::uint32_t check = 0; check < m; ++check) {
        if (check > 0)
            rows[check].push_back(k + check - 1);
        rows[check].push_back(k + check);
    }
    return { n, rows };
}

} // namespace gr::dwbf
