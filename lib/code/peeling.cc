// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes erasures: a check with one unknown bit gives that bit.
#include "code/peeling.h"

#include <algorithm>
#include <numeric>
#include <random>

namespace gr::dwbf {

void peeler::erase(const index_list& bits)
{
    d_erased.assign(d_graph.bits(), false);
    d_unknown = bits.size();
    d_open.assign(d_graph.checks(), 0);
    d_open_sum.assign(d_graph.checks(), 0);
    for (const auto bit : bits) {
        d_erased[bit] = true;
        for (const auto check : d_graph.checks_of(bit)) {
            ++d_open[check];
            d_open_sum[check] ^= bit;
        }
    }
    d_next_round.clear();
    for (std::uint32_t check = 0; check < d_graph.checks(); ++check)
        if (d_open[check] == 1)
            d_next_round.push_back(check);
}

void peeler::reveal(std::uint32_t bit)
{
    d_erased[bit] = false;
    --d_unknown;
    for (const auto check : d_graph.checks_of(bit)) {
        d_open_sum[check] ^= bit;
        if (--d_open[check] == 1)
            d_next_round.push_back(check);
    }
}

bool peeler::round()
{
    const auto before = d_unknown;
    d_round.swap(d_next_round);
    d_next_round.clear();
    for (const auto ready : d_round)
        if (d_open[ready] == 1)
            reveal(d_open_sum[ready]);
    return d_unknown < before;
}

double peeler::share_to_reveal(const index_list& order)
{
    const auto settle = [this] {
        while (round()) {
        }
    };
    settle();
    d_left.clear();
    std::copy_if(order.begin(), order.end(), std::back_inserter(d_left),
                 [this](auto bit) { return !is_known(bit); });
    // The last few would wait for small stopping sets, which make a floor and not the threshold.
    constexpr std::size_t nearly_all = 10;
    std::size_t shown = 0;
    for (; shown < d_left.size() && nearly_all * d_unknown > d_left.size() - shown; ++shown) {
        if (!is_known(d_left[shown]))
            reveal(d_left[shown]);
        settle();
    }
    return d_left.empty() ? 0 : static_cast<double>(shown) / static_cast<double>(d_left.size());
}

index_list shuffled(std::uint32_t count, std::uint32_t seed)
{
    // The standard fixes what the generator gives, but not what std::shuffle makes of it.
    std::mt19937 random(seed);
    index_list order(count);
    std::iota(order.begin(), order.end(), 0);
    for (auto i = count; i > 1; --i)
        std::swap(order[i - 1], order[random() % i]);
    return order;
}

double erasure_threshold(const graph& h, std::uint32_t sent)
{
    // Enough for the mean to be within about 0.005.
    const auto trials = std::clamp<std::uint32_t>((1U << 14) / sent, 1, 64);
    index_list all(h.bits());
    std::iota(all.begin(), all.end(), 0);
    peeler checks(h);
    double sum = 0;
    for (std::uint32_t trial = 0; trial < trials; ++trial) {
        checks.erase(all);
        sum += checks.share_to_reveal(shuffled(sent, trial));
    }
    return sum / trials;
}

} // namespace gr::dwbf
