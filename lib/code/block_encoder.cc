// SPDX-License-Identifier: GPL-3.0-or-later
// Encodes a quasi-cyclic code by sums of whole rotated blocks.
#include "code/block_encoder.h"

#include "code/parity_solver.h"

#include <array>
#include <cstring>
#include <set>
#include <utility>

namespace gr::dwbf {
namespace {

constexpr std::uint32_t smallest_block = 16;
//! On smaller blocks, the dense inverse is as fast as a circulant_product.
constexpr std::uint32_t smallest_block_of_a_product = 1024;
//! Sums run in whole pieces of this many bytes, and so past a block's end.
constexpr std::uint32_t piece = 64;

//! A block is held twice in a row, so that any rotation of it can be read in one piece.
std::uint32_t stride_of(const block_form& form)
{
    return (2 * form.size + 2 * piece - 1) / piece * piece;
}

//! A quarter of a piece: a vector that every processor has.
using quarter = std::uint8_t __attribute__((vector_size(piece / 4)));

quarter read(const std::uint8_t* from)
{
    quarter bytes;
    std::memcpy(&bytes, from, sizeof bytes);
    return bytes;
}

} // namespace

std::unique_ptr<block_encoder> block_encoder::make(const graph& h,
                                                   const block_form& form,
                                                   const index_list& info,
                                                   std::uint32_t sent,
                                                   std::size_t largest_gap)
{
    if (form.size < smallest_block)
        return nullptr;
    std::unique_ptr<block_encoder> e(new block_encoder(h, form));
    e->d_places.resize(h.bits());
    for (std::uint32_t place = 0; place < form.columns.size(); ++place)
        if (form.columns[place] != no_index)
            e->d_places[form.columns[place]] =
                place / form.size * stride_of(form) + place % form.size;

    const auto in_bits = e->plan(other_columns(h.bits(), info));
    for (const auto bit : in_bits.gap_bits)
        e->d_gap_places.push_back(e->d_places[bit]);
    const auto blocks = e->whole_gap_blocks();
    if (std::max(in_bits.gap_bits.size(), in_bits.leftover_checks.size()) >
        (blocks.empty() || form.size < smallest_block_of_a_product ? 1 : 4) * largest_gap)
        return nullptr;
    e->d_gap.emplace(h, in_bits);
    if (!blocks.empty())
        e->compile_gap(blocks);
    e->d_info = info.size();
    e->d_sent = sent;

    index_list info_places;
    for (const auto bit : info)
        info_places.push_back(e->d_places[bit]);
    e->d_from_bits = reordering(info_places);
    e->d_to_codeword = reordering({ e->d_places.begin(), e->d_places.begin() + sent });
    return e;
}

//! Finds the steps. Returns them bit by bit, with the gap and the checks that are left.
triangular_form block_encoder::plan(const index_list& parity)
{
    const auto size = d_form.size;
    std::vector<index_list> unknown(d_form.blocks());
    for (const auto bit : parity)
        unknown[d_places[bit] / stride_of(d_form)].push_back(bit);
    std::vector<bool> given;
    for (std::uint32_t block = 0; block < d_form.blocks(); ++block) {
        const auto first = d_form.columns.begin() + std::ptrdiff_t{ block } * size;
        given.push_back(unknown[block].empty());
        if (unknown[block].size() < size)
            d_info_blocks.push_back(block * stride_of(d_form));
        if (std::count(first, first + size, no_index) > 0)
            d_cleared_blocks.push_back(block * stride_of(d_form));
    }

    triangular_form in_bits;
    std::vector<step> steps;
    std::vector<bool> used(d_form.layers.size());
    const auto open_diagonals = [&](std::uint32_t layer) {
        block_form::layer open;
        for (const auto d : d_form.layers[layer])
            if (!used[layer] && !unknown[d.block].empty())
                open.push_back(d);
        return open;
    };
    for (;;) {
        // The layer with the fewest unknown diagonals either solves one, or gives one to the gap.
        std::uint32_t easiest = 0;
        block_form::layer open;
        for (std::uint32_t layer = 0; layer < used.size() && open.size() != 1; ++layer) {
            auto candidate = open_diagonals(layer);
            if (!candidate.empty() && (open.empty() || candidate.size() < open.size())) {
                easiest = layer;
                open = std::move(candidate);
            }
        }
        if (open.empty())
            break;
        const auto d = open.front();
        auto& bits = unknown[d.block];
        if (open.size() == 1 && bits.size() == size && !d.lacks_first) {
            used[easiest] = true;
            steps.push_back({ easiest, d });
            for (std::uint32_t row = 0; row < size; ++row)
                in_bits.steps.push_back(
                    { d_form.checks[easiest * size + row], d_form.column_at(d, row) });
        } else {
            in_bits.gap_bits.insert(in_bits.gap_bits.end(), bits.begin(), bits.end());
        }
        bits.clear();
    }
    for (const auto& bits : unknown)
        in_bits.gap_bits.insert(in_bits.gap_bits.end(), bits.begin(), bits.end());

    for (const auto bit : in_bits.gap_bits)
        if (const auto block = d_places[bit] / stride_of(d_form) * stride_of(d_form);
            d_cleared_blocks.empty() || d_cleared_blocks.back() != block)
            d_cleared_blocks.push_back(block);

    index_list leftover;
    for (std::uint32_t layer = 0; layer < used.size(); ++layer) {
        if (used[layer])
            continue;
        leftover.push_back(layer);
        const auto* checks = &d_form.checks[std::size_t{ layer } * size];
        in_bits.leftover_checks.insert(in_bits.leftover_checks.end(), checks, checks + size);
    }
    for (auto check = d_form.checks.size(); check < d_graph.checks(); ++check)
        in_bits.leftover_checks.push_back(static_cast<std::uint32_t>(check));
    compile(given, steps, leftover, !in_bits.gap_bits.empty());
    return in_bits;
}

/*!
 * With a gap, the steps that its checks depend on run twice: with the gap at zero, and with its
 * bits. Their sums over the `given` blocks are kept in between, in blocks after H's.
 */
void block_encoder::compile(const std::vector<bool>& given,
                            const std::vector<step>& steps,
                            const index_list& leftover,
                            bool has_gap)
{
    const auto size = d_form.size;
    const auto stride = stride_of(d_form);
    // Row `turn` of the layer comes first, so that a step writes its block from the start.
    const auto sum_of = [&](std::uint32_t layer, std::uint32_t turn, std::uint32_t to,
                            auto wanted) {
        sum s{ to, {}, {}, false };
        for (const auto d : d_form.layers[layer]) {
            if (d.block * stride == to || !wanted(d))
                continue;
            s.terms.push_back(d.block * stride + (d.shift + turn) % size);
            if (d.lacks_first)
                s.surplus.emplace_back(d.block * stride + d.shift, (size - turn) % size);
        }
        return s;
    };
    const auto all = [](auto) { return true; };

    std::size_t twice = has_gap && d_graph.checks() > d_form.checks.size() ? steps.size() : 0;
    for (const auto layer : has_gap ? leftover : index_list{})
        for (const auto d : d_form.layers[layer])
            for (auto i = twice; i < steps.size(); ++i)
                twice = steps[i].unknown.block == d.block ? i + 1 : twice;

    d_leftover_start = d_form.blocks() * stride;
    for (std::size_t i = 0; i < steps.size(); ++i) {
        const auto [layer, unknown] = steps[i];
        const auto turn = (size - unknown.shift) % size;
        auto whole = sum_of(layer, turn, unknown.block * stride,
                            [&](auto d) { return i >= twice || !given[d.block]; });
        whole.repeated = std::count_if(d_form.layers.begin(), d_form.layers.end(),
                                       [block = unknown.block](const auto& l) {
                                           return std::any_of(l.begin(), l.end(), [=](auto d) {
                                               return d.block == block;
                                           });
                                       }) > 1;
        if (i < twice) {
            d_before_gap.push_back(
                sum_of(layer, turn, d_leftover_start, [&](auto d) { return given[d.block]; }));
            whole.terms.push_back(std::exchange(d_leftover_start, d_leftover_start + stride));
            d_before_gap.push_back(whole);
        }
        d_after_gap.push_back(std::move(whole));
    }
    // These lie end to end. Each overwrites what the one before it spilled.
    for (const auto layer : has_gap ? leftover : index_list{})
        d_before_gap.push_back(
            sum_of(layer, 0, d_leftover_start + d_leftover_layers++ * size, all));
}

//! Their offsets, if there is one for each leftover layer. Then the gap's inverse is circulant too.
index_list block_encoder::whole_gap_blocks() const
{
    const auto stride = stride_of(d_form);
    std::set<std::uint32_t> blocks;
    for (const auto place : d_gap_places)
        blocks.insert(place / stride * stride);
    const auto is_whole = [](const auto& layer) {
        return std::none_of(layer.begin(), layer.end(), [](auto d) { return d.lacks_first; });
    };
    if (blocks.size() != d_leftover_layers || d_gap_places.size() != blocks.size() * d_form.size ||
        d_graph.checks() != d_form.checks.size() ||
        !std::all_of(d_form.layers.begin(), d_form.layers.end(), is_whole))
        return {};
    return { blocks.begin(), blocks.end() };
}

//! In most standards' codes the gap is a few rotations of the leftover layers, and so one more sum.
void block_encoder::compile_gap(const index_list& blocks)
{
    constexpr std::size_t most_terms = 32;
    const auto size = d_form.size;
    const auto stride = stride_of(d_form);
    std::vector ones(blocks.size(), std::vector<index_list>(blocks.size()));
    std::size_t count = 0;
    for (std::size_t layer = 0; layer < blocks.size() && d_gap; ++layer)
        d_gap->correct([&](auto i) { return i == layer * size; },
                       [&](auto j, auto one) {
                           const auto place = d_gap_places[j];
                           const auto block = std::upper_bound(blocks.begin(), blocks.end(), place);
                           if (one != 0)
                               ones[layer][block - blocks.begin() - 1].push_back(place % stride);
                           count += one;
                       });
    if (count > most_terms) {
        if (size >= smallest_block_of_a_product) {
            d_gap_product.emplace(size, ones);
            d_gap_blocks = blocks;
            d_gap.reset();
        }
        return;
    }
    for (std::uint32_t layer = 0; layer < d_leftover_layers; ++layer) {
        auto& leftover = d_before_gap[d_before_gap.size() - d_leftover_layers + layer];
        leftover.to = d_leftover_start + layer * stride;
        leftover.repeated = true;
    }
    for (std::size_t block = 0; block < blocks.size(); ++block) {
        index_list rotations;
        for (std::uint32_t layer = 0; layer < d_leftover_layers; ++layer)
            for (const auto one : ones[layer][block])
                rotations.push_back(d_leftover_start + layer * stride + (size - one) % size);
        d_before_gap.push_back({ blocks[block], rotations, {}, true });
    }
    d_gap_places.clear();
}

void block_encoder::run(const std::vector<sum>& sums, std::uint8_t* room) const
{
    const std::size_t size = d_form.size;
    for (const auto& s : sums) {
        auto* const to = room + s.to;
        for (std::size_t first = 0; first < size; first += piece) {
            std::array<quarter, 4> total{};
            for (const auto term : s.terms)
                for (std::size_t i = 0; i < total.size(); ++i)
                    total[i] ^= read(room + term + first + i * sizeof(quarter));
            for (std::size_t i = 0; i < total.size(); ++i)
                std::memcpy(to + first + i * sizeof(quarter), &total[i], sizeof(quarter));
        }
        for (const auto& [from, row] : s.surplus)
            to[row] ^= room[from];
        if (s.repeated)
            std::copy_n(to, size, to + size);
    }
}

void block_encoder::encode(const std::uint8_t* bits,
                           std::size_t frames,
                           std::uint8_t* codewords,
                           std::size_t stride) const
{
    const auto k = d_info;
    const auto n = d_sent;
    for (; frames > 1 && d_gap_places.empty();) {
        thread_local std::vector<std::uint8_t> held;
        held.resize(std::max(held.size(), k + n));
        auto* __restrict planes = held.data();
        const auto count = std::min<std::size_t>(frames, 8);
        std::fill_n(planes, k, 0);
        for (std::size_t frame = 0; frame < count; ++frame, bits += k)
            for (std::size_t i = 0; i < k; ++i)
                planes[i] = 2 * planes[i] + (bits[i] & 1);
        encode_planes(planes, 0xFF, planes + k);
        for (auto plane = count; plane-- > 0; codewords += stride)
            for (std::size_t i = 0; i < n; ++i)
                codewords[i] = std::min<std::uint8_t>(planes[k + i] & 1U << plane, 1);
        frames -= count;
    }
    for (; frames > 0; --frames, bits += k, codewords += stride)
        encode_planes(bits, 1, codewords);
}

//! \param kept the bits of each byte that hold a frame
void block_encoder::encode_planes(const std::uint8_t* bits,
                                  std::uint8_t kept,
                                  std::uint8_t* codeword) const
{
    const std::size_t size = d_form.size;
    // Grows once per thread, so that a shared code needs no lock.
    thread_local std::vector<std::uint8_t> held;
    const auto leftovers = std::size_t{ d_leftover_layers } * stride_of(d_form);
    held.resize(std::max(held.size(), d_leftover_start + leftovers + piece + piece));
    auto* const room = held.data() + -reinterpret_cast<std::uintptr_t>(held.data()) % piece;

    for (const auto block : d_cleared_blocks)
        std::fill_n(room + block, 2 * size, 0);
    d_from_bits.forward(bits, room);
    for (const auto block : d_info_blocks) {
        auto* const first = room + block;
        for (std::size_t i = 0; i < size; i += sizeof(quarter)) {
            const quarter low_bits = read(first + i) & kept;
            std::memcpy(first + i, &low_bits, sizeof low_bits);
        }
        std::copy_n(first, size, first + size);
    }

    run(d_before_gap, room);
    for (std::size_t i = 0; d_gap_product && i < d_gap_blocks.size(); ++i) {
        auto* const block = room + d_gap_blocks[i];
        d_gap_product->apply(room + d_leftover_start, i, block);
        std::copy_n(block, size, block + size);
    }
    if (d_gap && has_dense_gap()) {
        const auto* missed = room + d_leftover_start;
        const auto in_layers = d_leftover_layers * size;
        const auto parity_of_further = [&](std::size_t i) {
            std::uint8_t parity = 0;
            for (const auto bit : d_graph.bits_of(d_form.checks.size() + i))
                parity ^= room[d_places[bit]];
            return parity;
        };
        d_gap->correct(
            [&](auto i) { return i < in_layers ? missed[i] : parity_of_further(i - in_layers); },
            [room, size, places = d_gap_places.data()](auto j, auto one) {
                room[places[j]] = room[places[j] + size] = one;
            });
    }
    run(d_after_gap, room);
    d_to_codeword.backward(room, codeword, d_graph.bits());
}

} // namespace gr::dwbf
