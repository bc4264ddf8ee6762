// SPDX-License-Identifier: GPL-3.0-or-later
// DVB-S2's outer code, which corrects the few errors that LDPC decoding leaves.
#include "framing/dvbs2/bch.h"

#include "code/fail.h"

namespace gr::dwbf {

bch::bch(std::uint32_t field, std::uint32_t t) : d_bits(31 - __builtin_clz(field | 1)), d_t(t)
{
    if (d_bits < 12 || d_bits > 16 || t < 1 || t > most_t || d_bits * t % 8 != 0)
        fail("a BCH code needs 12 to 16 bits a symbol, t up to 12, and whole bytes of parity");
    d_log.resize(order() + 1);
    for (std::uint32_t i = 0, x = 1; i < 2 * order(); ++i) {
        d_power.push_back(static_cast<element>(x));
        d_log[x] = static_cast<element>(i % order());
        x = x << 1 ^ (x >> (d_bits - 1) != 0 ? field : 0);
    }
    d_divide = std::make_shared<divider<3>>(generator());
}

//! The product of x - root over the odd powers of alpha and their conjugates.
divider<3>::remainder bch::generator() const
{
    std::vector<element> product{ 1 }; // Highest power first.
    for (std::uint32_t power = 1; power < 2 * d_t; power += 2) {
        for (std::uint32_t i = 0; i < d_bits; ++i) {
            product.push_back(0);
            for (auto j = product.size() - 1; j > 0; --j)
                product[j] ^= times(product[j - 1], d_power[(power << i) % order()]);
        }
    }
    divider<3>::remainder bits{};
    for (std::size_t i = 0; i + 1 < product.size(); ++i)
        bits[i / 64] |= std::uint64_t{ product[i + 1] } << (63 - i % 64);
    return bits;
}

bch::parity bch::parity_of(const std::uint8_t* word, std::size_t bytes) const
{
    if (bytes <= parity_bytes() || 8 * bytes > order())
        fail("this BCH code has no word of ", bytes, " bytes");
    const auto r = (*d_divide)(word, bytes - parity_bytes());
    parity result{};
    for (std::size_t i = 0; i < parity_bytes(); ++i)
        result[i] = static_cast<std::uint8_t>(r[i / 8] >> (56 - 8 * (i % 8)));
    return result;
}

void bch::encode(std::uint8_t* word, std::size_t bytes) const
{
    const auto result = parity_of(word, bytes);
    std::copy_n(result.begin(), parity_bytes(), word + bytes - parity_bytes());
}

std::optional<int> bch::correct(std::uint8_t* word, std::size_t bytes) const
{
    auto remainder = parity_of(word, bytes);
    for (std::size_t i = 0; i < parity_bytes(); ++i)
        remainder[i] ^= word[bytes - parity_bytes() + i];
    if (remainder == parity{})
        return 0;
    polynomial locator{};
    const auto errors = find_locator(remainder, locator);
    if (errors > d_t || !has_all_roots(locator, errors))
        return std::nullopt;

    // Chien's search: an error at x^i makes alpha^-i a root.
    std::array<std::size_t, most_t> places{};
    std::array<std::uint32_t, most_t + 1> turned{};
    std::size_t found = 0;
    for (std::size_t i = 0; i < 8 * bytes && found < errors; ++i) {
        element value = 1;
        for (std::uint32_t j = 1; j <= errors; ++j) {
            value ^= locator[j] != 0 ? d_power[d_log[locator[j]] + turned[j]] : 0;
            turned[j] += (turned[j] < j ? order() : 0) - j;
        }
        if (value == 0)
            places[found++] = i;
    }
    if (found < errors)
        return std::nullopt;
    for (std::size_t i = 0; i < errors; ++i)
        word[bytes - 1 - places[i] / 8] ^= 1U << places[i] % 8;
    return static_cast<int>(errors);
}

//! Berlekamp and Massey's algorithm. Gives the fewest errors that explain the syndromes.
std::size_t bch::find_locator(const parity& remainder, polynomial& locator) const
{
    polynomial syndromes{};
    for (std::size_t i = 0; i < 8 * parity_bytes(); ++i)
        if ((remainder[parity_bytes() - 1 - i / 8] >> i % 8 & 1) != 0)
            for (std::size_t j = 0; j < std::size_t{ 2 } * d_t; ++j)
                syndromes[j] ^= d_power[i * (j + 1) % order()];

    locator = { 1 };
    polynomial earlier{ 1 };
    element earlier_miss = 1;
    std::size_t errors = 0;
    for (std::size_t step = 0, gap = 1; step < std::size_t{ 2 } * d_t; ++step, ++gap) {
        element miss = 0;
        for (std::size_t j = 0; j <= errors; ++j)
            miss ^= times(locator[j], syndromes[step - j]);
        const auto before = locator;
        for (auto j = gap; j < locator.size(); ++j)
            locator[j] ^= times(times(miss, inverse(earlier_miss)), earlier[j - gap]);
        if (miss != 0 && 2 * errors <= step) {
            errors = step + 1 - errors;
            earlier = before;
            earlier_miss = miss;
            gap = 0;
        }
    }
    return errors;
}

//! Whether x^(2^m) = x modulo the locator. That spares most hopeless words the search.
bool bch::has_all_roots(const polynomial& locator, std::size_t degree) const
{
    if (degree < 2 || locator[degree] == 0)
        return locator[degree] != 0;
    polynomial x{ 0, 1 };
    for (std::uint32_t round = 0; round < d_bits; ++round) {
        polynomial square{};
        for (std::size_t j = 0; j < degree; ++j)
            square[2 * j] = times(x[j], x[j]);
        for (auto top = 2 * degree - 2; top >= degree; --top) {
            const auto factor = times(square[top], inverse(locator[degree]));
            for (std::size_t j = 0; j <= degree; ++j)
                square[top - degree + j] ^= times(factor, locator[j]);
        }
        x = square;
    }
    return x == polynomial{ 0, 1 };
}

} // namespace gr::dwbf
