// SPDX-License-Identifier: GPL-3.0-or-later
// Ordered statistics: Fossorier and Lin, 1995. The least reliable bits follow from the others,
// whose decisions are tried with a few flipped. The codeword nearest to the input wins, if noise
// would not have come as near.
#include "decoder/nearest_codeword.h"
#include "decoder/second_tries/second_try.h"
#include "engine/received_frame.h"

#include <deque>
#include <numeric>

namespace gr::dwbf {
namespace {

//! Min* ranks the bits best after a few iterations, before its cycles make it too sure.
constexpr std::array<std::int64_t, 3> ranking_iterations{ 2, 3, 5 };

/*!
 * At most this share of frames with these magnitudes and random signs have a codeword so near.
 * It holds for any noise, but learns nothing from the magnitudes.
 */
double chance_with_random_signs(const code& c,
                                const received_frame& f,
                                const std::uint8_t* word,
                                std::vector<double>& codewords)
{
    const auto size_of = [&](std::size_t bit) {
        return (static_cast<std::size_t>(f.magnitude[bit]) + 8) / 16;
    };
    const std::size_t n = c.sent_columns();
    std::size_t distance = 0;
    for (std::size_t bit = 0; bit < n; ++bit)
        distance += word[bit] != f.hard[bit] ? size_of(bit) : 0;
    if (distance > 2 * n)
        return 1;
    // How many are expected at each distance.
    codewords.assign(distance + 1, 0);
    codewords[0] = std::ldexp(1, static_cast<int>(c.k()) - static_cast<int>(n));
    for (std::size_t bit = 0; bit < n; ++bit)
        for (auto size = size_of(bit), d = distance + 1; d-- > size;)
            codewords[d] += codewords[d - size];
    return std::accumulate(codewords.begin(), codewords.end(), 0.0);
}

//! Values that are much alike, clipped, or often erased, are not Gaussian.
bool may_be_gaussian(const code& c, const received_frame& f)
{
    double count = 0;
    double sum = 0;
    double squares = 0;
    double greatest = 0;
    for (const double size : f.magnitude) {
        count += size > 0 ? 1 : 0;
        sum += size;
        squares += size * size;
        greatest = std::max(greatest, size);
    }
    return squares * count >= 1.15 * sum * sum && greatest * count >= 2.25 * sum &&
           8 * count >= 7.0 * c.sent_columns();
}

//! Whether fewer than 1 in 2500 frames of Gaussian noise have a codeword at so small an angle.
bool beats_gaussian_noise(const code& c, const received_frame& f, const std::uint8_t* word)
{
    double squares = 0;
    double correlation = 0;
    for (std::size_t bit = 0; bit < c.sent_columns(); ++bit) {
        const double size = f.magnitude[bit];
        squares += size * size;
        correlation += word[bit] == f.hard[bit] ? size : -size;
    }
    if (correlation <= 0)
        return false;
    const double square = std::min(correlation * correlation / (squares * c.sent_columns()), 0.999);
    const double n = c.sent_columns();
    const double log_of_cap =
        (n - 1) / 2 * std::log(1 - square) - std::log(2 * M_PI * n * square) / 2;
    return c.k() * M_LN2 + log_of_cap <= std::log(4e-4);
}

//! Where the other decoders converge on more than 1 in 1000 frames of noise: with punctured bits,
//! redundant checks, or few parity bits, the more so if columns are light.
bool converges_on_noise(const code& c)
{
    const auto parity = c.sent_columns() - c.k();
    return c.m() > parity || parity < (c.h().edges() < 4 * c.h().bits() ? 80 : 64);
}

class ordered_statistics_try final : public second_try
{
public:
    ordered_statistics_try(const code& c, const settings& s)
        : d_code(c),
          d_tests_converged(converges_on_noise(c)),
          d_scaler(c, s, fixed_min_sum_format),
          d_frame(c.h().bits()),
          d_search(c, s.osd_order()),
          d_scratch(c),
          d_encoded(c.n())
    {
        for (const auto iterations : ranking_iterations)
            d_rankers.emplace_back(c,
                                   settings(c, "minstar-layered",
                                            { { "max_iterations", iterations },
                                              { "hard", s.flag("hard") },
                                              { "instruction_set", s.text("instruction_set") } }));
    }

    bool wants(const batch& work, std::size_t frame) override
    {
        return work.converged[frame] != 0 ? d_tests_converged : work.hopeless[frame] == 0;
    }

    void decode(const batch& work, const frame_list& frames) override
    {
        for (const auto frame : frames) {
            const float* soft = work.soft + frame * d_code.sent_columns();
            d_frame.load(soft, d_scaler);
            if (work.converged[frame] != 0) {
                d_code.encode(work.bits + frame * d_code.k(), 1, d_encoded.data());
                work.converged[frame] = is_as_received(d_encoded.data()) ||
                                                beats_noise(d_encoded.data(), !d_frame.scale.hard)
                                            ? 1
                                            : 0;
                continue;
            }
            if (d_frame.scale.blank() || !search(soft))
                continue;
            d_scratch.adopt(work, frame);
            if (work.osd != nullptr)
                work.osd[frame] = 1;
        }
    }

private:
    bool is_as_received(const std::uint8_t* word) const
    {
        const auto sent = d_frame.magnitude.begin() + d_code.sent_columns();
        return std::equal(word, word + d_code.sent_columns(), d_frame.hard.begin()) &&
               std::count(d_frame.magnitude.begin(), sent, 0) == 0;
    }

    //! The angle counts a signal's magnitudes in its favour, even if its signs are scrambled. With
    //! redundant checks a near codeword is nearly always found, so there the angle is not enough.
    bool beats_noise(const std::uint8_t* word, bool by_angle_too)
    {
        const bool by_angle = by_angle_too && beats_gaussian_noise(d_code, d_frame, word);
        if (by_angle && d_code.m() + d_code.k() <= d_code.h().bits())
            return true;
        return chance_with_random_signs(d_code, d_frame, word, d_codewords) <=
               (by_angle ? 0x1p-8 : 0x1p-12);
    }

    //! Leaves the codeword in d_scratch, if one is accepted.
    bool search(const float* soft)
    {
        d_search.start(d_frame);
        for (auto& ranker : d_rankers) {
            ranker.decode(d_scratch.for_values(soft, true), 1, nullptr);
            d_search.try_around(d_scratch.soft_output);
        }
        const auto* word = d_search.best().data();
        if (!beats_noise(word, may_be_gaussian(d_code, d_frame)))
            return false;

        for (std::size_t i = 0; i < d_code.k(); ++i)
            d_scratch.bits[i] = word[d_code.info_positions()[i]];
        for (std::size_t bit = 0; bit < d_code.sent_columns(); ++bit) {
            d_scratch.codeword[bit] = word[bit];
            const float support = word[bit] == d_frame.hard[bit] ? d_frame.magnitude[bit] : 0;
            d_scratch.soft_output[bit] = soft_decision(word[bit] != 0, support, d_frame.scale.unit);
        }
        return true;
    }

    const code& d_code;
    const bool d_tests_converged;
    const frame_scaler d_scaler;
    received_frame d_frame;
    std::deque<stage> d_rankers;
    nearest_codeword d_search;
    scratch_frame d_scratch;
    std::vector<std::uint8_t> d_encoded;
    std::vector<double> d_codewords;
};

} // namespace

std::unique_ptr<second_try> by_ordered_statistics(const main_stages& s)
{
    const auto& named = s.named.get_settings();
    return named.osd_order() > 0 ? std::make_unique<ordered_statistics_try>(s.the_code, named)
                                 : nullptr;
}

} // namespace gr::dwbf
