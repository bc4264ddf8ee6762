// SPDX-License-Identifier: GPL-3.0-or-later
// Finds frames whose erasures lie in chains too long for fixed point.
#include "decoder/erasure_chains.h"

#include "engine/scaling.h"

#include <numeric>

namespace gr::dwbf {
namespace {

//! The standards' punctured bits need one or two rounds, and lose nothing in fixed point.
constexpr std::uint32_t long_chain = 3;

} // namespace

bool erasure_chains::may_have_rounded_away(const float* soft)
{
    // Most frames lack only their punctured bits, whose chains are always the same.
    std::uint32_t present = 0;
    for (std::size_t bit = 0, sent = d_code.sent_columns(); bit < sent; ++bit)
        present += is_erasure(soft[bit]) ? 0 : 1;
    const bool usual = present == d_code.sent_columns();
    if (usual && d_usual_chains_are_short)
        return false;

    d_erased.clear();
    for (std::uint32_t bit = 0; bit < d_code.h().bits(); ++bit)
        if (bit >= d_code.sent_columns() || is_erasure(soft[bit]))
            d_erased.push_back(bit);
    const bool is_long = d_erased.size() >= long_chain && depth() >= long_chain;
    d_usual_chains_are_short |= usual && !is_long;
    return is_long && known_bits_agree(soft);
}

std::size_t erasure_chains::unreachable_information()
{
    d_erased.resize(d_code.punctured());
    std::iota(d_erased.begin(), d_erased.end(), d_code.sent_columns());
    if (d_erased.empty() || depth() > 0)
        return 0;
    const auto& info = d_code.info_positions();
    return std::count_if(info.begin(), info.end(),
                         [&](auto bit) { return !d_checks.is_known(bit); });
}

std::uint32_t erasure_chains::depth()
{
    d_checks.erase(d_erased);
    std::uint32_t rounds = 0;
    while (d_checks.round())
        ++rounds;
    return d_checks.unknown() == 0 ? rounds : 0;
}

// Near a code's limit in noise, a third or more of the checks fail.
bool erasure_chains::known_bits_agree(const float* soft) const
{
    std::size_t whole = 0;
    std::size_t failing = 0;
    for (std::uint32_t check = 0; check < d_code.m(); ++check) {
        bool known = true;
        bool odd = false;
        for (const auto bit : d_code.h().bits_of(check)) {
            known = known && bit < d_code.sent_columns() && !is_erasure(soft[bit]);
            odd = known && odd != (soft[bit] > 0);
        }
        whole += known ? 1 : 0;
        failing += odd ? 1 : 0;
    }
    return failing <= whole / 4 + 4;
}

} // namespace gr::dwbf
