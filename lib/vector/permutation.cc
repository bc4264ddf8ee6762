// SPDX-License-Identifier: GPL-3.0-or-later
// Highway 1.0.3 has no permute across a whole vector of bytes, hence the intrinsics.
#include "vector/permutation.h"

#include <algorithm>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace gr::dwbf {
namespace {

constexpr std::size_t vector_bytes = 64;
constexpr std::size_t segment_bytes = 128;
constexpr std::size_t vectors = permutation::granule / vector_bytes;

#ifdef __x86_64__
// NOLINTBEGIN(portability-simd-intrinsics, *-avoid-c-arrays)
bool has_byte_permutes() { return __builtin_cpu_supports("avx512vbmi") != 0; }

__attribute__((target("avx512f,avx512bw,avx512vbmi"))) void permute(const std::int8_t* in,
                                                                    std::size_t segments,
                                                                    const std::uint8_t* indices,
                                                                    const std::uint64_t* masks,
                                                                    std::size_t size,
                                                                    std::int8_t* out)
{
    for (std::size_t first = 0; first < size; first += permutation::granule) {
        // Each byte starts as its index, and its own segment replaces that by the value.
        __m512i bytes[vectors];
        for (std::size_t v = 0; v < vectors; ++v)
            bytes[v] = _mm512_loadu_si512(indices + first + v * vector_bytes);
        for (std::size_t segment = 0; segment < segments; ++segment) {
            const auto low = _mm512_loadu_si512(in + segment * segment_bytes);
            const auto high = _mm512_loadu_si512(in + segment * segment_bytes + vector_bytes);
            for (auto& v : bytes)
                v = _mm512_mask2_permutex2var_epi8(low, v, *masks++, high);
        }
        for (std::size_t v = 0; v < vectors; ++v)
            _mm512_storeu_si512(out + first + v * vector_bytes, bytes[v]);
    }
}
// NOLINTEND(portability-simd-intrinsics, *-avoid-c-arrays)
#else
bool has_byte_permutes() { return false; }
#endif

} // namespace

permutation::permutation(index_list sources, std::size_t bytes_in_a_vector)
    : d_sources(std::move(sources)),
      d_size((d_sources.size() + granule - 1) / granule * granule),
      d_vector_bytes(bytes_in_a_vector)
{
    // Every output looks at every segment, so this suits short inputs only.
    const auto segments = *std::max_element(d_sources.begin(), d_sources.end()) / segment_bytes + 1;
    if (d_vector_bytes == vector_bytes && has_byte_permutes() &&
        permutes_cost(segments) < network_cost())
        d_segments = segments;
}

void permutation::prepare()
{
    auto sources = std::move(d_sources);
    if (!by_byte_permutes()) {
        d_network = shuffle_network(sources, d_vector_bytes);
        d_size = d_network.output_tiles * 16 * d_vector_bytes;
        return;
    }
    sources.resize(d_size, 0);
    d_masks.resize(d_size / vector_bytes * d_segments);
    for (std::size_t i = 0; i < d_size; ++i) {
        d_within_segment.push_back(sources[i] % segment_bytes);
        const auto group = i / granule * d_segments + sources[i] / segment_bytes;
        d_masks[group * vectors + i % granule / vector_bytes] |= std::uint64_t{ 1 }
                                                                 << (i % vector_bytes);
    }
}

double permutation::permutes_cost(std::size_t segments) const
{
    return 0.85 * static_cast<double>(d_size * segments) / vector_bytes;
}

double permutation::network_cost() const
{
    return 0.3 * shuffle_network::instructions(d_size - 1, d_vector_bytes);
}

double permutation::cost() const
{
    return d_size == 0 ? 0 : by_byte_permutes() ? permutes_cost(d_segments) : network_cost();
}

void permutation::apply_byte_permutes([[maybe_unused]] const std::int8_t* in,
                                      [[maybe_unused]] std::int8_t* out) const
{
#ifdef __x86_64__
    permute(in, d_segments, d_within_segment.data(), d_masks.data(), d_size, out);
#endif
}

} // namespace gr::dwbf
