// SPDX-License-Identifier: GPL-3.0-or-later
// The mean log-likelihood ratio of a channel that is just good enough for a code.
#include "engine/threshold_level.h"

#include "engine/code_shape.h"

namespace gr::dwbf {
namespace {

double between(double low, double high, double share) { return low + share * (high - low); }

double share_of(double value, double low, double high)
{
    return std::clamp((value - low) / (high - low), 0.0, 1.0);
}

//! Short codes are further from capacity, and so are those without light columns.
double margin_of(const code& c)
{
    const double heavy = std::clamp(code_shape(c).harmonic_column_weight - 2.8, 0.0, 1.2);
    const double redundancy = 1 - static_cast<double>(c.k()) / c.sent_columns();
    return std::min(0.22 + 5 / std::sqrt(c.k()) + 0.5 * heavy * redundancy, 1.0);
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

threshold_level::threshold_level(const code& c) : d_k(c.k()), d_margin(margin_of(c)) {}

double
threshold_level::operator()(const float* soft, std::size_t n, const typical_values& typical) const
{
    // Erasures raise the rate that the other values must carry. Certain values lower it.
    const auto present = typical.count == n ? n : n - std::count_if(soft, soft + n, [](float y) {
                                                      return is_erasure(y);
                                                  });
    const auto uncertain = static_cast<double>(typical.count > 0 ? typical.count : present);
    const double rate =
        std::clamp((d_k - (static_cast<double>(present) - uncertain)) / uncertain, 0.0, 1.0);
    const double information = rate + d_margin * rate * (1 - rate);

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
