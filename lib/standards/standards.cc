// SPDX-License-Identifier: GPL-3.0-or-later
// The list of the standards' codes, and what their families share.
#include "standards/standards.h"

#include "code/fail.h"

#include <gnuradio/dwbf/alist.h>

#include <map>
#include <numeric>

namespace gr::dwbf {

std::vector<index_list> standard_table(const std::string& name)
{
    static const std::map<std::string_view, std::string_view> tables{
#include "standards/tables/ccsds.inc"
#include "standards/tables/dvb.inc"
#include "standards/tables/ft8.inc"
#include "standards/tables/ieee.inc"
#include "standards/tables/nr.inc"
    };
    const auto text = tables.at(name);
    const auto read = read_numbers(text, name, text.size());
    std::vector<index_list> lines;
    std::uint32_t start = 0;
    for (const auto end : read.line_ends) {
        lines.emplace_back(read.numbers.begin() + start, read.numbers.begin() + end);
        start = end;
    }
    return lines;
}

graph from_rows_of_blocks(const std::vector<index_list>& rows, std::uint32_t z)
{
    index_list starts{ 0 };
    index_list bits;
    std::uint32_t block_columns = 0;
    for (const auto& row : rows) {
        for (std::uint32_t i = 0; i < z; ++i) {
            for (std::size_t at = 0; at < row.size(); at += 2) {
                bits.push_back(row[at] * z + (i + row[at + 1]) % z);
                block_columns = std::max(block_columns, row[at] + 1);
            }
            starts.push_back(static_cast<std::uint32_t>(bits.size()));
        }
    }
    return { std::size_t{ block_columns } * z, std::move(starts), std::move(bits) };
}

index_list counting(std::uint32_t first, std::uint32_t end)
{
    index_list list(end - first);
    std::iota(list.begin(), list.end(), first);
    return list;
}

recipe systematic(graph h)
{
    code_options options;
    options.info_positions = counting(0, h.bits() - h.checks());
    return { std::move(h), options };
}

std::string fraction(std::uint32_t k, std::uint32_t n)
{
    const auto common = std::max(std::gcd(k, n), 1U);
    return join(k / common, "/", n / common);
}

const std::vector<standard_code>& standard_codes()
{
    static const auto all = [] {
        std::vector<standard_code> list;
        for (const auto add : { add_ieee_codes, add_nr_examples, add_dvb_codes, add_ccsds_codes })
            add(list);
        list.push_back({ "ft8-174-91", 174, 91, "91/174",
                         [] { return systematic({ 174, standard_table("ft8") }); } });
        return list;
    }();
    return all;
}

std::optional<standard_code> find_standard_code(const std::string& name)
{
    for (const auto& listed : standard_codes())
        if (listed.name == name)
            return listed;
    return find_nr_code(name);
}

code::sptr code::named(const std::string& name)
{
    const auto found = find_standard_code(lower_case(name));
    if (!found)
        fail("'", printable(name, 60),
             "' is no standard's code, such as wifi-1944-972 or "
             "nr-2000-1000. dwbf info --codes lists them, and dwbf make writes others as alist "
             "files");
    auto [h, options] = found->build();
    options.name = found->name;
    return make(h, options);
}

} // namespace gr::dwbf
