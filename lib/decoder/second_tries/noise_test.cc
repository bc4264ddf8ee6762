// SPDX-License-Identifier: GPL-3.0-or-later
// A short code has so many codewords that a decoder finds one in noise too. Such a frame fails.
#include "decoder/second_tries/noise_test.h"

#include "decoder/second_tries/second_try.h"

#include <numeric>

namespace gr::dwbf {
namespace {

//! With fewer parity bits, good frames are no nearer to a codeword than noise is.
constexpr std::uint32_t least_parity = 24;
//! With so many, noise does not converge.
constexpr std::uint32_t ample_parity = 160;

//! Where decoders converge on more than 1 in 1000 frames of noise: with punctured bits,
//! redundant checks, or few parity bits, the more so if columns are light.
bool converges_on_noise(const code& c)
{
    const auto parity = c.sent_columns() - c.k();
    return c.m() > parity || parity < (c.h().edges() < 4 * c.h().bits() ? 80 : 64);
}

class noise_try final : public second_try
{
public:
    noise_try(const code& c, const settings& s)
        : d_code(c), d_strict(s.osd_order() > 0), d_test(c, s), d_word(c.n())
    {
    }

    bool wants(const batch& work, std::size_t frame) override
    {
        return work.outcomes[frame].converged;
    }

    void decode(const batch& work, const frame_list& frames) override
    {
        for (const auto frame : frames) {
            d_test.load(work.soft + frame * d_code.n());
            const auto* word = d_word.data();
            d_code.encode(work.bits + frame * d_code.k(), 1, d_word.data());
            work.outcomes[frame].converged =
                d_test.is_as_received(word) ||
                (d_strict ? d_test.is_sure_of(word, !d_test.frame.scale.hard)
                          : d_test.believes(word));
            // Ordered statistics would only find that word again.
            work.outcomes[frame].hopeless = !work.outcomes[frame].converged;
        }
    }

private:
    const code& d_code;
    const bool d_strict;
    noise_test d_test;
    std::vector<std::uint8_t> d_word;
};

} // namespace

noise_test::noise_test(const code& c, const settings& s)
    : frame(c.h().bits()),
      d_code(c),
      d_scaler(c, s, fixed_min_sum_format),
      d_sure_corrections(c.h().max_bit_degree() / 2)
{
    for (std::uint32_t bit = 0; bit < c.h().bits(); ++bit)
        d_sure_corrections = std::min(d_sure_corrections, c.h().checks_of(bit).size() / 2);
}

// The angle counts a signal's magnitudes in its favour, even if its signs are scrambled. With
// redundant checks a near codeword is nearly always found, so there the angle is not enough.
bool noise_test::is_sure_of(const std::uint8_t* word, bool by_angle_too)
{
    const bool by_angle = by_angle_too && chance_in_gaussian_noise(word) <= 4e-4;
    if (by_angle && d_code.m() + d_code.k() <= d_code.h().bits())
        return true;
    return chance_with_random_signs(word) <= (by_angle ? 0x1p-8 : 0x1p-12);
}

bool noise_test::believes(const std::uint8_t* word)
{
    constexpr double most = 0x1p-9;
    if (frame.scale.hard) {
        // A majority of a bit's checks outvotes so many errors, and users count on that.
        const auto corrections =
            std::inner_product(word, word + d_code.sent_columns(), frame.hard.begin(), 0U,
                               std::plus<>(), std::not_equal_to<>());
        if (corrections <= d_sure_corrections)
            return true;
    } else if (chance_in_gaussian_noise(word) <= most && sizes_vary()) {
        return true;
    }
    return chance_with_random_signs(word) <= most;
}

bool noise_test::is_as_received(const std::uint8_t* word) const
{
    const auto sent = frame.magnitude.begin() + d_code.sent_columns();
    return std::equal(word, word + d_code.sent_columns(), frame.hard.begin()) &&
           std::count(frame.magnitude.begin(), sent, 0) == 0;
}

/*!
 * At most this share of frames with these magnitudes and random signs have a codeword so near.
 * It holds for any noise, but learns nothing from the magnitudes.
 */
double noise_test::chance_with_random_signs(const std::uint8_t* word)
{
    const auto size_of = [&](std::size_t bit) {
        return (static_cast<std::size_t>(frame.magnitude[bit]) + 8) / 16;
    };
    const std::size_t n = d_code.sent_columns();
    std::size_t distance = 0;
    for (std::size_t bit = 0; bit < n; ++bit)
        distance += word[bit] != frame.hard[bit] ? size_of(bit) : 0;
    if (distance > 2 * n)
        return 1;
    // How many are expected at each distance.
    d_codewords.assign(distance + 1, 0);
    d_codewords[0] = std::ldexp(1, static_cast<int>(d_code.k()) - static_cast<int>(n));
    for (std::size_t bit = 0; bit < n; ++bit)
        for (auto size = size_of(bit), d = distance + 1; d-- > size;)
            d_codewords[d] += d_codewords[d - size];
    return std::accumulate(d_codewords.begin(), d_codewords.end(), 0.0);
}

noise_test::size_sums noise_test::sums() const
{
    size_sums s;
    for (const double size : frame.magnitude) {
        s.count += size > 0 ? 1 : 0;
        s.sum += size;
        s.squares += size * size;
        s.greatest = std::max(s.greatest, size);
    }
    return s;
}

//! Those of a strong signal do not, so its angle says nothing of whether its signs are scrambled.
bool noise_test::sizes_vary() const
{
    const auto s = sums();
    return s.squares * s.count >= 1.15 * s.sum * s.sum;
}

//! Values that are much alike, clipped, or often erased, are not Gaussian.
bool noise_test::may_be_gaussian() const
{
    const auto s = sums();
    return sizes_vary() && s.greatest * s.count >= 2.25 * s.sum &&
           8 * s.count >= 7.0 * d_code.sent_columns();
}

//! At most this share of frames of Gaussian noise have a codeword at so small an angle.
double noise_test::chance_in_gaussian_noise(const std::uint8_t* word) const
{
    double squares = 0;
    double correlation = 0;
    for (std::size_t bit = 0; bit < d_code.sent_columns(); ++bit) {
        const double size = frame.magnitude[bit];
        squares += size * size;
        correlation += word[bit] == frame.hard[bit] ? size : -size;
    }
    if (correlation <= 0)
        return 1;
    const double square =
        std::min(correlation * correlation / (squares * d_code.sent_columns()), 0.999);
    const double n = d_code.sent_columns();
    const double log_of_cap =
        (n - 1) / 2 * std::log(1 - square) - std::log(2 * M_PI * n * square) / 2;
    return std::exp(d_code.k() * M_LN2 + log_of_cap);
}

bool tests_against_noise(const code& c, const settings& s)
{
    const auto parity = c.sent_columns() - c.k();
    const bool asked = s.flag("reject_noise") && parity >= least_parity && parity < ample_parity;
    return (asked || s.osd_order() > 0) && converges_on_noise(c);
}

std::unique_ptr<second_try> against_noise(const main_stages& s)
{
    const auto& named = s.named.get_settings();
    return tests_against_noise(s.the_code, named) ? std::make_unique<noise_try>(s.the_code, named)
                                                  : nullptr;
}

} // namespace gr::dwbf
