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
// Every output looks at every segment, so long inputs are faster byte by byte.
constexpr std::size_t most_segments = 40;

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

permutation::permutation(index_list sources, bool wide) : d_sources(std::move(sources))
{
    d_sources.resize((size() + granule - 1) / granule * granule, 0);
    const auto segments = *std::max_element(d_sources.begin(), d_sources.end()) / segment_bytes + 1;
    if (!wide || segments > most_segments || !has_byte_permutes())
        return;
    d_segments = segments;
    d_masks.resize(size() / vector_bytes * segments);
    for (std::size_t i = 0; i < size(); ++i) {
        d_within_segment.push_back(d_sources[i] % segment_bytes);
        const auto group = i / granule * segments + d_sources[i] / segment_bytes;
        d_masks[group * vectors + i % granule / vector_bytes] |= std::uint64_t{ 1 }
                                                                 << (i % vector_bytes);
    }
}

double permutation::cost() const
{
    return by_byte_permutes() ? 0.85 * static_cast<double>(d_masks.size())
                              : 0.4 * static_cast<double>(size());
}

void permutation::apply(const std::int8_t* in, std::int8_t* out) const
{
#ifdef __x86_64__
    if (by_byte_permutes()) {
        permute(in, d_segments, d_within_segment.data(), d_masks.data(), size(), out);
        return;
    }
#endif
    const auto* sources = d_sources.data();
    for (const auto* end = sources + size(); sources != end; sources += 8, out += 8)
        for (std::size_t i = 0; i < 8; ++i)
            out[i] = in[sources[i]];
}

} // namespace gr::dwbf
