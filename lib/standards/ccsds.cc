// SPDX-License-Identifier: GPL-3.0-or-later
// The codes of CCSDS 131.0-B, for telemetry, and of 231.0-B, for telecommand.
#include "code/fail.h"
#include "standards/standards.h"

namespace gr::dwbf {
namespace {

constexpr std::uint32_t c2_block = 511;

//! 7.4.2. Each permutation is four circulants of a quarter of the size.
recipe ar4ja_code(std::uint32_t n, std::uint32_t k)
{
    const auto size = (n - k) / 2;
    const auto theta = standard_table("theta")[0];
    const auto phi = standard_table(join("phi ", size));
    const auto unused = 11 - (n / size + 1);
    std::vector<index_list> rows;
    for (const auto& line : standard_table("ar4ja")) {
        for (std::uint32_t j = 0; j < 4; ++j) {
            auto& row = rows.emplace_back();
            for (std::size_t at = 0; at < line.size(); at += 2) {
                const auto p = line[at + 1];
                if (line[at] >= unused)
                    row.insert(row.end(),
                               { 4 * (line[at] - unused) + (j + (p > 0 ? theta[p - 1] : 0)) % 4,
                                 p > 0 ? phi[j][p - 1] : 0 });
            }
        }
    }
    auto made = systematic(from_rows_of_blocks(rows, size / 4));
    made.options.punctured = counting(n, n + size);
    return made;
}

recipe whole_c2()
{
    recipe made{ from_rows_of_blocks(standard_table("c2"), c2_block), {} };
    made.options.info_positions = position_rule::first;
    return made;
}

//! 7.3.5: 18 zeros before the information are left out, and two zeros follow the parity.
recipe c2_as_sent()
{
    auto made = whole_c2();
    made.options.info_positions = counting(0, 14 * c2_block);
    made.options.shortened = counting(0, 18);
    made.options.padding = 2;
    // H leaves each of its two parity blocks free to be complemented. The standard's generator
    // (7.3.4) settles that so that all bits of these blocks add up to zero.
    for (const auto& blocks :
         { index_list{ 5, 6, 8, 9, 10, 13, 14 }, index_list{ 4, 5, 7, 9, 10, 11, 12, 13, 15 } }) {
        auto& check = made.options.encoder_checks.emplace_back();
        for (const auto block : blocks)
            for (const auto bit : counting(block * c2_block, (block + 1) * c2_block))
                check.push_back(bit);
    }
    return made;
}

} // namespace

void add_ccsds_codes(std::vector<standard_code>& list)
{
    for (const std::uint32_t k : { 1024, 4096, 16384 })
        for (const auto n : { k + k, k + k / 2, k + k / 4 })
            list.push_back({ join("ar4ja-", n, "-", k), n, k, fraction(k, n),
                             [=] { return ar4ja_code(n, k); } });
    for (const std::uint32_t n : { 128, 256, 512 }) {
        const auto name = join("ccsds-tc-", n, "-", n / 2);
        list.push_back({ name, n, n / 2, "1/2", [=] {
                            return systematic(from_rows_of_blocks(standard_table(name), n / 8));
                        } });
    }
    list.push_back({ "ccsds-8160-7136", 8160, 7136, "7/8", c2_as_sent });
    list.push_back({ "ccsds-8176-7156", 8176, 7156, "7/8", whole_c2 });
}

} // namespace gr::dwbf
