// SPDX-License-Identifier: GPL-3.0-or-later
// 5G's code blocks. A name has no CRC, no limit on its buffer, and no interleaver.
#include "standards/nr.h"

#include "code/fail.h"

#include <cstdio>

namespace gr::dwbf {
namespace {

constexpr std::uint32_t largest_z = 384;
constexpr std::uint32_t core_rows = 4;

//! 7.2.2, with k and k / n for the payload's size and the signalled rate.
int choose_graph(std::uint64_t n, std::uint64_t k)
{
    return k <= 292 || (k <= 3824 && 100 * k <= 67 * n) || 4 * k <= n ? 2 : 1;
}

void refuse_sizes(std::uint32_t n, std::uint32_t k, int base_graph, bool graph_given)
{
    if (const auto most = nr_block::most_bits(base_graph); k > most) {
        const bool other = k <= nr_block::most_bits(1);
        fail("one code block",
             !other        ? ""
             : graph_given ? " of graph 2"
                           : " of graph 2, which rates up to 1/4 use,",
             " has at most ", most,
             " information bits, and the standard splits longer messages; the nearest is nr-",
             std::max(n, most), "-", most,
             other ? join(", or name graph 1 as in nr-", std::max(n, k), "-", k, "-bg1") : "");
    }
    if (k == 0 || k >= n)
        fail(
            "the name is nr-N-K, for K information bits in N > K that are sent; the nearest is nr-",
            std::max({ k, n, 1U }) + (k <= n || n == 0 ? 1 : 0), "-", std::max(std::min(k, n), 1U));
    if (n > max_columns)
        fail("N is at most ", max_columns, ", as in nr-", max_columns, "-", k);
}

recipe nr_code(std::uint32_t n, std::uint32_t k, std::string suffixes)
{
    const auto take = [&](const char* word, int least, int most) -> std::optional<int> {
        for (int value = least; value <= most; ++value) {
            const auto suffix = join("-", word, value);
            if (const auto place = suffixes.find(suffix); place != std::string::npos) {
                suffixes.erase(place, suffix.size());
                return value;
            }
        }
        return std::nullopt;
    };
    const auto version = take("rv", 0, 3).value_or(0);
    const auto given = take("bg", 1, 2);
    if (!suffixes.empty())
        fail("a name may end in one of -rv0 to -rv3, and in one of -bg1 and -bg2");
    const auto base_graph = given.value_or(choose_graph(n, k));
    refuse_sizes(n, k, base_graph, given.has_value());

    const nr_block block(base_graph, k);
    auto sent = block.buffer_columns();
    const auto ring = static_cast<std::uint32_t>(sent.size());
    std::rotate(sent.begin(),
                sent.begin() + static_cast<std::ptrdiff_t>(block.version_starts().at(version)),
                sent.end());
    sent.resize(std::min(n, ring));
    auto made = block.code_sending(sent);
    made.options.repeated = n - std::min(n, ring);
    if (version == 0)
        made.options.first_sent = 0;
    return made;
}

} // namespace

const std::map<std::uint32_t, std::uint32_t>& nr_lifting_sets()
{
    static const auto sets = [] {
        std::map<std::uint32_t, std::uint32_t> made;
        std::uint32_t set = 0;
        for (const std::uint32_t base : { 2, 3, 5, 7, 9, 11, 13, 15 }) {
            for (auto z = base; z <= largest_z; z *= 2)
                made[z] = set;
            ++set;
        }
        return made;
    }();
    return sets;
}

graph nr_matrix(int base_graph, std::uint32_t z)
{
    const auto set = nr_lifting_sets().at(z);
    std::vector<index_list> rows;
    for (const auto& line : standard_table(join("graph ", base_graph))) {
        auto& row = rows.emplace_back();
        for (std::size_t at = 0; at < line.size(); at += 9)
            row.insert(row.end(), { line[at], line[at + 1 + set] });
    }
    return from_rows_of_blocks(rows, z);
}

nr_block::nr_block(int graph_number, std::uint32_t bits) : base_graph(graph_number), k(bits)
{
    const std::uint32_t used = base_graph == 1 ? 22 : k > 640 ? 10 : k > 560 ? 9 : k > 192 ? 8 : 6;
    z = nr_lifting_sets().lower_bound((k + used - 1) / used)->first;
}

index_list nr_block::buffer_columns(std::size_t limit) const
{
    const auto first = unsent_blocks * z;
    auto columns =
        counting(first, first + static_cast<std::uint32_t>(std::min(whole_buffer(), limit)));
    const auto is_filler = [this](auto column) {
        return column >= k && column < information_end();
    };
    columns.erase(std::remove_if(columns.begin(), columns.end(), is_filler), columns.end());
    return columns;
}

std::array<std::size_t, 4> nr_block::version_starts(std::size_t limit) const
{
    const auto ring = buffer_columns(limit);
    auto starts = base_graph == 1 ? std::array<std::size_t, 4>{ 0, 17, 33, 56 }
                                  : std::array<std::size_t, 4>{ 0, 13, 25, 43 };
    for (auto& start : starts) {
        const auto column =
            (start * std::min(whole_buffer(), limit) / whole_buffer() + unsent_blocks) * z;
        start = (std::lower_bound(ring.begin(), ring.end(), column) - ring.begin()) %
                std::max<std::size_t>(ring.size(), 1);
    }
    return starts;
}

recipe nr_block::code_sending(const index_list& sent) const
{
    const auto whole = nr_matrix(base_graph, z);
    std::vector<bool> is_sent(whole.bits());
    // Beyond the core, a row has a parity block of its own, and says nothing unless that is sent.
    std::vector<bool> is_kept(whole.bits() / z);
    std::fill_n(is_kept.begin(), information_end() / z + core_rows, true);
    for (const auto column : sent)
        is_sent[column] = is_kept[column / z] = true;

    index_list kept;
    std::vector<index_list> rows;
    code_options options;
    for (std::uint32_t column = 0; column < whole.bits(); ++column) {
        if (!is_kept[column / z])
            continue;
        const auto place = static_cast<std::uint32_t>(kept.size());
        kept.push_back(column);
        if (column == sent[0])
            options.first_sent = place;
        if (column >= k && column < information_end())
            options.shortened.push_back(place);
        else if (!is_sent[column])
            options.punctured.push_back(place);
        if (column >= information_end()) {
            const auto bits = whole.bits_of(column - information_end());
            rows.emplace_back(bits.begin(), bits.end());
        }
    }
    options.info_positions = counting(0, information_end());
    return { graph(whole.bits(), rows).select_columns(kept), options };
}

std::optional<standard_code> find_nr_code(const std::string& name)
{
    std::uint32_t n = 0;
    std::uint32_t k = 0;
    int end = 0;
    // NOLINTNEXTLINE(*-unchecked-string-to-number-conversion): nine digits cannot overflow
    if (std::sscanf(name.c_str(), "nr-%9u-%9u%n", &n, &k, &end) != 2 ||
        name.find_first_not_of("0123456789-rvbg", 2) != std::string::npos ||
        name.find("--") != std::string::npos)
        return std::nullopt;
    return standard_code{ name, n, k, fraction(k, n),
                          [=] { return nr_code(n, k, name.substr(end)); } };
}

void add_nr_examples(std::vector<standard_code>& list)
{
    for (const auto* name :
         { "nr-1200-600", "nr-2600-520", "nr-19200-3840", "nr-9600-8448", "nr-25344-8448" })
        if (const auto found = find_nr_code(name))
            list.push_back(*found);
}

} // namespace gr::dwbf
