// SPDX-License-Identifier: GPL-3.0-or-later
// DVB-S2's outer code, which corrects the few errors that LDPC decoding leaves.
#pragma once

#include "framing/crc.h"

#include <memory>
#include <optional>

namespace gr::dwbf {

//! A shortened binary BCH code with the roots alpha^1 to alpha^2t (EN 302 307-1, 5.3.1).
class bch
{
public:
    //! \param field the primitive polynomial of GF(2^m). m t must be whole bytes, 24 at most.
    bch(std::uint32_t field, std::uint32_t t);

    std::size_t parity_bytes() const { return d_bits * d_t / 8; }

    //! Writes the last parity_bytes() of a word.
    void encode(std::uint8_t* word, std::size_t bytes) const;
    //! How many bits it corrected. None if there are more than t errors; the word then stays.
    std::optional<int> correct(std::uint8_t* word, std::size_t bytes) const;

private:
    using element = std::uint16_t;
    static constexpr std::size_t most_t = 12;
    using polynomial = std::array<element, 2 * most_t + 1>; //!< lowest power first
    using parity = std::array<std::uint8_t, 2 * most_t>;

    std::uint32_t order() const { return (1U << d_bits) - 1; }
    element times(element a, element b) const
    {
        return a != 0 && b != 0 ? d_power[d_log[a] + d_log[b]] : 0;
    }
    element inverse(element a) const { return d_power[order() - d_log[a]]; }

    divider<3>::remainder generator() const;
    parity parity_of(const std::uint8_t* word, std::size_t bytes) const;
    std::size_t find_locator(const parity& remainder, polynomial& locator) const;
    bool has_all_roots(const polynomial& locator, std::size_t degree) const;

    std::uint32_t d_bits; //!< m
    std::uint32_t d_t;
    std::vector<element> d_power; //!< of alpha, twice round
    std::vector<element> d_log;
    std::shared_ptr<const divider<3>> d_divide;
};

} // namespace gr::dwbf
