// SPDX-License-Identifier: GPL-3.0-or-later
// The mean log-likelihood ratio of a channel that is just good enough for a code.
#include "engine/threshold_level.h"

namespace gr::dwbf {
namespace {

double between(double low, double high, double share) { return low + share * (high - low); }

double share_of(double value, double low, double high)
{
    return std::clamp((value - low) / (high - low), 0.0, 1.0);
}

//! Fewer known bits than one in so many hardly lower the level.
constexpr std::size_t known_share = 16;

/*!
 * What noise asks beyond the erasure threshold. Codes of low rate need somewhat more there, and a
 * short frame's channel varies about its mean. On heavy columns, short cycles make min* too sure of
 * itself as it is, so they get less of this. The factors are from simulations.
 */
double shortfall(const code& c, double information)
{
    const double light = std::min(4.0 * c.h().bits() / c.h().edges(), 1.0);
    const double slack = 1 - information;
    return light * light * light * slack *
           (0.08 * slack + 7 * information / std::sqrt(c.sent_columns()));
}

} // namespace

// By numerical integration, which a test repeats.
const std::vector<threshold_level::row>& threshold_level::table()
{
    static const std::vector<row> rows{
        { 0.02, 0.335, 1.571, 0.271, 2.03, 0.244 }, { 0.05, 0.536, 1.570, 0.443, 2.06, 0.406 },
        { 0.1, 0.772, 1.566, 0.661, 2.12, 0.628 },  { 0.2, 1.14, 1.552, 1.04, 2.20, 1.07 },
        { 0.3, 1.45, 1.530, 1.44, 2.24, 1.61 },     { 0.4, 1.77, 1.500, 1.88, 2.25, 2.32 },
        { 0.5, 2.09, 1.464, 2.41, 2.24, 3.32 },     { 0.6, 2.45, 1.421, 3.08, 2.21, 4.85 },
        { 0.7, 2.88, 1.372, 3.97, 2.17, 7.44 },     { 0.8, 3.44, 1.313, 5.27, 2.12, 12.7 },
        { 0.85, 3.82, 1.279, 6.22, 2.09, 17.9 },    { 0.9, 4.33, 1.240, 7.6, 2.06, 28.5 },
        { 0.95, 5.18, 1.191, 10, 2.03, 60.4 },      { 0.98, 6.26, 1.148, 13.3, 2.01, 156 },
        { 0.995, 7.84, 1.108, 18.4, 2.00, 634 },
    };
    return rows;
}

threshold_level::demand threshold_level::beside_known_bits(const float* soft, float ceiling)
{
    const auto sent = d_code.sent_columns();
    d_uncertain.clear();
    for (std::uint32_t bit = 0; bit < d_code.h().bits(); ++bit)
        if (bit >= sent || !(std::abs(soft[bit]) > ceiling))
            d_uncertain.push_back(bit);
    if (d_order.empty())
        d_order = shuffled(sent, 0);
    if (d_uncertain != d_last_uncertain) {
        d_checks.erase(d_uncertain);
        d_last_information = d_checks.share_to_reveal(d_order);
        d_last_uncertain = d_uncertain;
    }
    const auto left = static_cast<double>(d_uncertain.size() - d_code.punctured());
    return { std::clamp((d_code.k() - (sent - left)) / left, 0.0, d_last_information),
             d_last_information };
}

double threshold_level::information_for(const float* soft, const typical_values& typical)
{
    const std::size_t n = d_code.sent_columns();
    const std::size_t erased =
        typical.count == n ? 0
                           : std::count_if(soft, soft + n, [](float y) { return is_erasure(y); });
    auto known = typical.count > 0 ? n - erased - typical.count : 0;
    known = known * known_share >= n ? known : 0;
    const auto asked =
        known > 0 ? beside_known_bits(soft, typical.ceiling)
                  : demand{ d_code.k() / static_cast<double>(n), d_code.information_needed() };
    double information = asked.information;
    if (erased > 0) {
        // Erasures raise the rate that the other values must carry. The code's gap to capacity
        // shrinks with its redundancy, as it does where a standard punctures parity bits.
        const double kept =
            static_cast<double>(n - known - erased) / static_cast<double>(n - known);
        const double rate = asked.rate / kept;
        information =
            rate >= 1 ? 1
                      : rate + (information - asked.rate) / kept * (1 - rate) / (1 - asked.rate);
    }

    return information + shortfall(d_code, information);
}

double threshold_level::operator()(const float* soft, const typical_values& typical)
{
    const double information = information_for(soft, typical);
    const auto& rows = table();
    const auto above = std::find_if(rows.begin() + 1, rows.end() - 1,
                                    [&](const auto& r) { return r.information >= information; });
    const auto below = above - 1;
    const double share = share_of(information, below->information, above->information);
    const auto at = [&](double row::* field) {
        return between(*below.*field, *above.*field, share);
    };
    const double gaussian_spread = at(&row::gaussian_spread);
    if (typical.spread <= gaussian_spread)
        return between(at(&row::hard), at(&row::gaussian),
                       share_of(typical.spread, 1, gaussian_spread));
    // The level grows faster than the spread.
    const double faded = share_of(typical.spread, gaussian_spread, at(&row::faded_spread));
    return between(at(&row::gaussian), at(&row::faded), faded * faded);
}

} // namespace gr::dwbf
