// SPDX-License-Identifier: GPL-3.0-or-later
// Finds out why every DVB-S2 frame fails.
#include "framing/dvbs2/diagnosis.h"

#include "code/fail.h"

namespace gr::dwbf {
namespace {

struct wrong_orientation {
    bool mirrored;
    symbol turn; //!< that undoes it, after the mirroring
    const char* cause;
};

constexpr std::array<wrong_orientation, 7> wrong_orientations{ {
    { true, { 1, 0 }, "its spectrum is mirrored; conjugate the samples" },
    { true, { 0, 1 }, "I and Q are swapped, which mirrors the spectrum" },
    { false, { 0, -1 }, "the symbols are turned by 90 degrees" },
    { false, { -1, 0 }, "the symbols are turned by 180 degrees" },
    { false, { 0, 1 }, "the symbols are turned by 270 degrees" },
    { true, { -1, 0 }, "its spectrum is mirrored, and turned by 180 degrees" },
    { true, { 0, -1 }, "I and Q are swapped, and both are inverted" },
} };

//! A blind estimate of the SNR is at least this close, down to the least that it can tell.
constexpr double estimate_error_in_db = 2;
constexpr double least_estimate_in_db = -6;

} // namespace

dvbs2_diagnosis::dvbs2_diagnosis(std::vector<symbol> symbols, dvbs2_key key, bool tagged)
    : d_modes("auto", {}), d_symbols(std::move(symbols)), d_key(key), d_tagged(tagged)
{
    for (const bool is_short : { key.second, !key.second })
        for (const auto& [other, mode] : dvbs2_table())
            if (other.second == is_short && (other == key || !tagged))
                d_candidates.push_back(other);
}

std::optional<std::string> dvbs2_diagnosis::step()
{
    const auto index = d_steps++;
    if (index < wrong_orientations.size())
        return try_orientation(index);
    if (index < wrong_orientations.size() + d_candidates.size())
        return try_mode(d_candidates[index - wrong_orientations.size()]);
    return last_resort();
}

std::optional<std::string> dvbs2_diagnosis::try_orientation(std::size_t index)
{
    const auto& way = wrong_orientations.at(index);
    const auto mode = d_modes.load(d_key);
    std::vector<symbol> changed(mode.described.symbols());
    for (std::size_t i = 0; i < changed.size(); ++i)
        changed[i] = way.turn * (way.mirrored ? std::conj(d_symbols[i]) : d_symbols[i]);
    if (d_frame.decode(mode, changed.data(), false))
        return way.cause;
    return std::nullopt;
}

std::optional<std::string> dvbs2_diagnosis::try_mode(dvbs2_key key)
{
    const auto& mode = dvbs2_table().at(key);
    if (d_symbols.size() < mode.symbols() ||
        snr_in_db(mode) < mode.threshold - estimate_error_in_db ||
        !d_frame.decode(d_modes.load(key), d_symbols.data(), false))
        return std::nullopt;
    if (key == d_key)
        return "the algorithm 'auto' with its default options decodes the first";
    return join("the MODCOD is wrong; the first frame decodes as ", mode.name(), " with ",
                key.second ? "short" : "normal", " frames");
}

std::string dvbs2_diagnosis::last_resort() const
{
    const auto& own = dvbs2_table().at(d_key);
    const double snr = snr_in_db(own);
    const auto seen = snr > least_estimate_in_db
                          ? join("Es/N0 is about ", std::round(10 * snr) / 10, " dB")
                          : join("Es/N0 is below ", least_estimate_in_db, " dB");
    if (snr < own.threshold + 1)
        return join("there is too little signal; ", seen, ", and ", own.name(), " needs ",
                    own.threshold, " dB");
    if (d_tagged)
        return seen + ", which is enough; the carrier may not be locked yet";
    return seen + ", but no MODCOD decodes the first frame. The symbols must start with a frame, "
                  "or carry XFECFRAME tags, and have no headers, pilots or scrambling";
}

double dvbs2_diagnosis::snr_in_db(const dvbs2_description& mode) const
{
    const double ratio = mode.constellation.measure(d_symbols.data(), d_symbols.size()).snr;
    return 10 * std::log10(std::max(ratio, 0.1));
}

} // namespace gr::dwbf
