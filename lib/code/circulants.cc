// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the circulants in a matrix whose rows may be in any order.
#include <gnuradio/dwbf/graph.h>

#include <algorithm>
#include <numeric>

namespace gr::dwbf {
namespace {

constexpr std::uint32_t smallest_circulant = 4;

//! Hands out rows by their content, each row once.
class row_pool
{
public:
    explicit row_pool(const graph& h) : d_graph(h), d_sorted(h.checks())
    {
        std::iota(d_sorted.begin(), d_sorted.end(), 0);
        std::stable_sort(d_sorted.begin(), d_sorted.end(),
                         [&](auto a, auto b) { return precedes(h.bits_of(a), h.bits_of(b)); });
    }

    void put_all_back()
    {
        d_copies_taken.assign(d_sorted.size(), 0);
        d_taken.assign(d_sorted.size(), false);
    }
    bool taken(std::uint32_t row) const { return d_taken[row]; }

    //! Appends a free row with these bits to `rows`, if there is one.
    bool take(const index_list& bits, index_list& rows)
    {
        const auto first = std::partition_point(d_sorted.begin(), d_sorted.end(), [&](auto row) {
            return precedes(d_graph.bits_of(row), bits);
        });
        if (first == d_sorted.end())
            return false;
        const auto copy = first + d_copies_taken[first - d_sorted.begin()]++;
        if (copy == d_sorted.end() || precedes(bits, d_graph.bits_of(*copy)))
            return false;
        d_taken[*copy] = true;
        rows.push_back(*copy);
        return true;
    }

private:
    template <class A, class B>
    static bool precedes(const A& a, const B& b)
    {
        return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end());
    }

    const graph& d_graph;
    index_list d_sorted;
    index_list d_copies_taken;
    std::vector<bool> d_taken;
};

//! The rows in circulant order, or nothing if some row's shift is not a row.
index_list order_rows(const graph& h, std::uint32_t size, row_pool& pool)
{
    pool.put_all_back();
    index_list rows;
    for (std::uint32_t first = 0; first < h.checks(); ++first) {
        if (pool.taken(first))
            continue;
        index_list bits(h.bits_of(first).begin(), h.bits_of(first).end());
        for (std::uint32_t shift = 0; shift < size; ++shift) {
            if (!pool.take(bits, rows))
                return {};
            for (auto& bit : bits)
                bit = (bit + 1) % size == 0 ? bit + 1 - size : bit + 1;
            std::sort(bits.begin(), bits.end());
        }
    }
    return rows;
}

} // namespace

circulant_structure find_circulants(const graph& h)
{
    row_pool pool(h);
    const auto common = std::gcd(h.bits(), h.checks());
    for (auto size = common; size >= smallest_circulant; --size) {
        if (common % size != 0)
            continue;
        if (auto rows = order_rows(h, size, pool); !rows.empty())
            return { size, std::move(rows) };
    }
    return {};
}

} // namespace gr::dwbf
