// SPDX-License-Identifier: GPL-3.0-or-later
// Multiplies by a square grid of dense circulants.
#include "code/circulant_product.h"

#include "code/packing.h"

namespace gr::dwbf {
namespace {

constexpr std::size_t words_at_once = 16;
constexpr std::size_t bits_at_once = 64 * words_at_once;
constexpr std::size_t values_of_a_byte = 2 * std::size_t{ 16 };

} // namespace

circulant_product::circulant_product(std::uint32_t size,
                                     const std::vector<std::vector<index_list>>& ones)
    : d_size(size),
      d_blocks(ones.size()),
      d_bytes((size + 7) / 8),
      d_stride(2 * d_bytes + bits_at_once / 8),
      d_tables(d_blocks * d_blocks * values_of_a_byte * d_stride)
{
    for (std::size_t pair = 0; pair < d_blocks * d_blocks; ++pair)
        for (std::size_t bit = 0; bit < 8; ++bit)
            for (const auto one : ones[pair % d_blocks][pair / d_blocks])
                for (auto at = (8 * d_bytes + one + bit) % size; at < 16 * d_bytes; at += size)
                    for (std::size_t value = 0; value < 16; ++value)
                        d_tables[(pair * values_of_a_byte + bit / 4 * 16 + value) * d_stride +
                                 at / 8] ^= (value >> bit % 4 & 1) << at % 8;
}

void circulant_product::apply(const std::uint8_t* in,
                              std::size_t out_block,
                              std::uint8_t* out) const
{
    using two_words = std::uint64_t __attribute__((vector_size(16)));
    for (std::size_t first = 0; first < d_size; first += bits_at_once) {
        std::array<two_words, words_at_once / 2> sum{};
        for (std::size_t block = 0; block < d_blocks; ++block) {
            const auto* table =
                &d_tables[(out_block * d_blocks + block) * values_of_a_byte * d_stride + d_bytes +
                          first / 8];
            for (std::size_t i = 0; i < d_size; i += 8, --table) {
                const auto* bits = in + block * d_size + i;
                const auto byte = i + 8 <= d_size ? pack_byte(bits) : pack_byte(bits, d_size - i);
                for (const std::size_t value : { byte % 16, 16 + byte / 16 }) {
                    for (std::size_t w = 0; w < sum.size(); ++w) {
                        two_words term;
                        std::memcpy(&term, table + value * d_stride + w * sizeof term, sizeof term);
                        sum[w] ^= term;
                    }
                }
            }
        }
        const auto packed =
            sum; // Only a copy has its address taken, so the sum stays in registers.
        unpack_bits(reinterpret_cast<const std::uint8_t*>(packed.data()),
                    std::min(bits_at_once, d_size - first), out + first);
    }
}

} // namespace gr::dwbf
