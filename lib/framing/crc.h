// SPDX-License-Identifier: GPL-3.0-or-later
// Remainders of polynomials over GF(2). A message's first bit is its highest power.
#pragma once

#include "framing/hard_bits.h"

#include <array>
#include <cstring>
#include <vector>

namespace gr::dwbf {

//! Divides by a generator whose degree is at most 64 * Words, eight bytes at a step.
template <std::size_t Words>
class divider
{
public:
    //! The highest power is the top bit of the first word.
    using remainder = std::array<std::uint64_t, Words>;

    //! \param generator without its leading term
    explicit divider(const remainder& generator) : d_tables(8)
    {
        for (std::uint64_t byte = 0; byte < 256; ++byte) {
            remainder r{ byte << 56 };
            for (auto& table : d_tables) {
                for (int bit = 0; bit < 8; ++bit)
                    r = r[0] >> 63 != 0 ? sum(shifted(r, 1), generator) : shifted(r, 1);
                table[byte] = r;
            }
        }
    }

    //! Of the message times x^degree. `r` is that of the bytes before.
    remainder operator()(const std::uint8_t* bytes, std::size_t count, remainder r = {}) const
    {
        for (; count >= 8; count -= 8, bytes += 8) {
            std::uint64_t top = 0;
            std::memcpy(&top, bytes, 8);
            top = __builtin_bswap64(top) ^ r[0];
            for (std::size_t i = 0; i < Words; ++i)
                r[i] = i + 1 < Words ? r[i + 1] : 0;
            for (std::size_t i = 0; i < 8; ++i)
                r = sum(r, d_tables[i][top >> 8 * i & 0xFF]);
        }
        for (; count > 0; --count)
            r = sum(shifted(r, 8), d_tables[0][r[0] >> 56 ^ *bytes++]);
        return r;
    }

private:
    static remainder shifted(remainder r, int bits)
    {
        for (std::size_t i = 0; i < Words; ++i)
            r[i] = r[i] << bits | (i + 1 < Words ? r[i + 1] >> (64 - bits) : 0);
        return r;
    }
    static remainder sum(remainder a, const remainder& b)
    {
        for (std::size_t i = 0; i < Words; ++i)
            a[i] ^= b[i];
        return a;
    }

    std::vector<std::array<remainder, 256>> d_tables;
};

//! Without reflection or a final inversion, so a message that ends in its CRC gives 0.
class crc
{
public:
    crc(unsigned width, std::uint64_t polynomial, std::uint64_t first = 0)
        : d_unused(64 - width), d_first(first << d_unused), d_divide({ polynomial << d_unused })
    {
    }

    std::size_t width() const { return 64 - d_unused; }

    std::uint64_t operator()(const std::uint8_t* bytes, std::size_t count) const
    {
        return d_divide(bytes, count, { d_first })[0] >> d_unused;
    }

    //! Of bits that take a byte each. Unless they fill whole bytes, the CRC must start at 0.
    std::uint64_t of_bits(const std::uint8_t* bits, std::size_t count) const
    {
        std::array<std::uint8_t, 256> bytes{};
        std::size_t filled = 0;
        for (; count % 8 != 0; --count, filled = 1)
            bytes[0] = static_cast<std::uint8_t>(bytes[0] << 1 | *bits++);
        auto r = d_divide(bytes.data(), filled, { d_first });
        for (count /= 8; count > 0; count -= filled, bits += 8 * filled) {
            filled = count < bytes.size() ? count : bytes.size();
            pack_highest_first(bits, filled, bytes.data());
            r = d_divide(bytes.data(), filled, r);
        }
        return r[0] >> d_unused;
    }

private:
    unsigned d_unused;
    std::uint64_t d_first;
    divider<1> d_divide;
};

} // namespace gr::dwbf
