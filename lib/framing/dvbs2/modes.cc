// SPDX-License-Identifier: GPL-3.0-or-later
// The table of MODCODs, and their decoders.
#include "framing/dvbs2/modes.h"

#include "standards/standards.h"

namespace gr::dwbf {
namespace {

struct modcod_row {
    const char* modulation = nullptr;
    const char* rate = nullptr;
    double threshold = 0; //!< table 13: for quasi-error-free normal frames
    //! Tables 9 and 10: the rings' radii over the innermost one's.
    std::array<double, 3> radii{ 1, 0, 0 };
};

//! In the order of table 12.
constexpr std::array<modcod_row, 28> modcod_rows{ {
    { "qpsk", "1/4", -2.35 },
    { "qpsk", "1/3", -1.24 },
    { "qpsk", "2/5", -0.3 },
    { "qpsk", "1/2", 1.0 },
    { "qpsk", "3/5", 2.23 },
    { "qpsk", "2/3", 3.1 },
    { "qpsk", "3/4", 4.03 },
    { "qpsk", "4/5", 4.68 },
    { "qpsk", "5/6", 5.18 },
    { "qpsk", "8/9", 6.2 },
    { "qpsk", "9/10", 6.42 },
    { "8psk", "3/5", 5.5 },
    { "8psk", "2/3", 6.62 },
    { "8psk", "3/4", 7.91 },
    { "8psk", "5/6", 9.35 },
    { "8psk", "8/9", 10.69 },
    { "8psk", "9/10", 10.98 },
    { "16apsk", "2/3", 8.97, { 1, 3.15, 0 } },
    { "16apsk", "3/4", 10.21, { 1, 2.85, 0 } },
    { "16apsk", "4/5", 11.03, { 1, 2.75, 0 } },
    { "16apsk", "5/6", 11.61, { 1, 2.7, 0 } },
    { "16apsk", "8/9", 12.89, { 1, 2.6, 0 } },
    { "16apsk", "9/10", 13.13, { 1, 2.57, 0 } },
    { "32apsk", "3/4", 12.73, { 1, 2.84, 5.27 } },
    { "32apsk", "4/5", 13.64, { 1, 2.72, 4.87 } },
    { "32apsk", "5/6", 14.28, { 1, 2.64, 4.64 } },
    { "32apsk", "8/9", 15.69, { 1, 2.54, 4.33 } },
    { "32apsk", "9/10", 16.05, { 1, 2.53, 4.3 } },
} };

//! Figures 9 to 12.
std::vector<std::complex<double>> points_of(const modcod_row& row)
{
    // By label: each point's ring from the innermost, and its angle in 24ths of pi.
    static const std::map<std::string, std::pair<std::string, std::vector<int>>> shapes{
        { "qpsk", { "0000", { 6, -6, 18, -18 } } },
        { "8psk", { "00000000", { 6, 0, 24, -18, 12, -6, 18, -12 } } },
        { "16apsk",
          { "1111111111110000",
            { 6, -6, 18, -18, 2, -2, 22, -22, 10, -10, 14, -14, 6, -6, 18, -18 } } },
        { "32apsk",
          { "11111111222222221010101022222222",
            { 6, 10, -6, -10, 18, 14, -18, -14, 3, 9, -6, -12, 18, 12, -21, -15,
              2, 6,  -2, -6,  22, 18, -22, -18, 0, 6, -3, -9,  21, 15, 24,  -18 } } },
    };
    const auto& [rings, angles] = shapes.at(row.modulation);
    std::vector<std::complex<double>> points;
    double power = 0;
    for (std::size_t i = 0; i < rings.size(); ++i) {
        points.push_back(std::polar(row.radii.at(rings[i] - '0'), M_PI * angles[i] / 24));
        power += std::norm(points.back()) / static_cast<double>(rings.size());
    }
    for (auto& point : points)
        point /= std::sqrt(power);
    return points;
}

dvbs2_description describe(const modcod_row& row, const standard_code& inner)
{
    const auto points = points_of(row);
    const demapper constellation(std::vector<symbol>(points.begin(), points.end()));
    // 5.3.3.
    auto columns = counting(0, constellation.bits() > 2 ? constellation.bits() : 0);
    if (constellation.bits() == 3 && inner.rate == "3/5")
        std::reverse(columns.begin(), columns.end());
    static const std::map<std::string, std::uint32_t> fewer_errors{
        { "2/3", 10 }, { "5/6", 10 }, { "8/9", 8 }, { "9/10", 8 }
    };
    const bool is_short = inner.n == 16200;
    const auto errors =
        !is_short && fewer_errors.count(row.rate) != 0 ? fewer_errors.at(row.rate) : 12;
    return { row.modulation, row.rate,      row.threshold,
             points,         constellation, columns,
             inner.n,        inner.name,    is_short ? 0x402BU : 0x1002DU,
             errors };
}

} // namespace

const std::map<dvbs2_key, dvbs2_description>& dvbs2_table()
{
    static const auto table = [] {
        std::map<dvbs2_key, dvbs2_description> made;
        long number = 0;
        for (const auto& row : modcod_rows) {
            ++number;
            for (const auto& inner : standard_codes())
                if (inner.name.rfind("dvbs2-", 0) == 0 && inner.rate == row.rate)
                    made.emplace(dvbs2_key{ number, inner.n == 16200 }, describe(row, inner));
        }
        return made;
    }();
    return table;
}

dvbs2_modes::decoders::decoders(const dvbs2_description& mode,
                                const std::string& algorithm,
                                const options& given)
    : inner(code::named(mode.code_name), algorithm, given), outer(mode.bch_field, mode.bch_errors)
{
}

dvbs2_modes::dvbs2_modes(std::string algorithm, options given)
    : d_algorithm(std::move(algorithm)), d_options(std::move(given))
{
}

dvbs2_mode dvbs2_modes::load(dvbs2_key key)
{
    const auto& mode = dvbs2_table().at(key);
    auto& found = d_loaded.try_emplace(mode.code_name, mode, d_algorithm, d_options).first->second;
    return { mode, found.inner, found.outer };
}

} // namespace gr::dwbf
