// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes one DVB-S2 frame, from its symbols to its baseband frame.
#include "framing/dvbs2/frame.h"

#include "framing/scrambler.h"

#include <algorithm>

namespace gr::dwbf {

dvbs2_frame::dvbs2_frame() : d_scrambling(64800 / 8)
{
    // 1 + x^14 + x^15. The register starts as 100101010000000, whose last bit is the oldest.
    const std::vector<std::uint8_t> loaded{ 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1 };
    const auto bits =
        scrambling_sequence(loaded, { 14, 15 }, loaded.size() + 8 * d_scrambling.size());
    pack_highest_first(&bits[loaded.size()], d_scrambling.size(), d_scrambling.data());
}

bool dvbs2_frame::decode(const dvbs2_mode& mode, const symbol* symbols, bool keep_codeword)
{
    const auto& c = *mode.inner.get_code();
    d_soft.resize(c.n());
    d_bytes.resize(c.k() / 8);

    const auto& points = mode.described.constellation;
    points.demap(symbols, mode.described.symbols(), points.level(symbols, mode.described.symbols()),
                 d_soft.data(), mode.described.columns);

    mode.inner.decode(d_soft.data(), 1, d_inner,
                      keep_codeword ? detail_level::codewords : detail_level::bits);
    auto* bytes = d_bytes.data();
    pack_highest_first(d_inner.bits.data(), d_bytes.size(), bytes);

    // The BCH code also mends most frames that end a few bits short of converging.
    const auto corrected = mode.outer.correct(bytes, d_bytes.size());
    const bool erased =
        !inner_outcome().converged &&
        std::all_of(d_bytes.begin(), d_bytes.end(), [](auto byte) { return byte == 0; });
    if (!corrected || erased)
        return false;
    bch_corrections = *corrected;

    d_bytes.resize(d_bytes.size() - mode.outer.parity_bytes());
    std::transform(d_bytes.begin(), d_bytes.end(), d_scrambling.begin(), bytes, std::bit_xor<>());
    return true;
}

//! Of some symbols against the points that the decoder found: within 0.2 dB or so.
double dvbs2_frame::snr_in_db(const dvbs2_description& mode, const symbol* symbols) const
{
    const auto count = mode.symbols();
    const auto bits = mode.constellation.bits();
    const bool interleaved = !mode.columns.empty();
    double along = 0;
    double sent = 0;
    double received = 0;
    for (std::size_t run = 0; run + 90 <= count; run += std::max<std::size_t>(count / 12, 540)) {
        for (auto i = run; i < run + 90; ++i) {
            std::size_t label = 0;
            for (std::size_t b = 0; b < bits; ++b)
                label = label << 1 |
                        d_inner.codewords[interleaved ? mode.columns[b] * count + i : i * bits + b];
            const std::complex<double> point = mode.constellation.points()[label];
            const std::complex<double> y = symbols[i];
            if (!std::isfinite(std::norm(y)))
                continue;
            along += y.real() * point.real() + y.imag() * point.imag();
            sent += std::norm(point);
            received += std::norm(y);
        }
    }
    const double signal = along * along / sent;
    return 10 * std::log10(signal / std::max(received - signal, 1e-6 * signal));
}

long dvbs2_frame::corrected_bits() const
{
    return count_corrected(d_soft.data(), d_inner.codewords.data(), d_soft.size());
}

} // namespace gr::dwbf
