// SPDX-License-Identifier: GPL-3.0-or-later
// Plans the memory of the layered kernel within one frame.
#include "message_passing/kernels/circulant_program.h"

#include <map>
#include <numeric>
#include <utility>

namespace gr::dwbf {
namespace {

using program = circulant_program;

//! A block's buffer, and the offset within the block that the buffer starts with.
struct whereabouts {
    std::uint32_t buffer;
    std::uint32_t rotation;
};

std::map<std::uint32_t, index_list> by_block(const block_form::layer& diagonals)
{
    std::map<std::uint32_t, index_list> indices;
    for (std::uint32_t j = 0; j < diagonals.size(); ++j)
        indices[diagonals[j].block].push_back(j);
    return indices;
}

std::vector<whereabouts> homes_after(const block_form& form, const index_list& order)
{
    std::vector<whereabouts> homes(form.blocks());
    for (std::uint32_t block = 0; block < form.blocks(); ++block)
        homes[block].buffer = block;
    for (const auto index : order)
        for (const auto& [block, diagonals] : by_block(form.layers[index]))
            homes[block].rotation = form.layers[index][diagonals[0]].shift;
    return homes;
}

//! Follows the blocks through one iteration, which comes after one in the order `before`.
class planner
{
public:
    planner(program& p,
            const block_form& form,
            const index_list& before,
            const index_list& order,
            std::uint32_t lanes)
        : d_program(p),
          d_form(form),
          d_lanes(lanes),
          d_layers_left(form.blocks()),
          d_homes(homes_after(form, order)),
          d_now(homes_after(form, before)),
          d_free(p.buffers - p.blocks)
    {
        std::iota(d_free.begin(), d_free.end(), p.blocks);
        for (const auto& layer : form.layers)
            for (const auto& [block, diagonals] : by_block(layer))
                ++d_layers_left[block];
    }

    const std::vector<whereabouts>& homes() const { return d_homes; }

    program::layer plan(const block_form::layer& diagonals)
    {
        program::layer l;
        l.degree = static_cast<std::uint32_t>(diagonals.size());
        l.writes.resize(l.degree);
        for (std::uint32_t vector = 0; vector < d_program.vectors; ++vector) {
            for (const auto d : diagonals) {
                l.reads.push_back(offset(d_now[d.block], d.shift, vector));
                l.home_reads.push_back(offset(d_homes[d.block], d.shift, vector));
            }
        }
        index_list done_with;
        for (const auto& [block, indices] : by_block(diagonals))
            move_block(l, diagonals, block, indices, done_with);
        for (const auto buffer : done_with)
            if (buffer >= d_form.blocks())
                d_free.push_back(buffer);
        for (std::uint32_t j = 0; j < l.degree; ++j)
            if (diagonals[j].lacks_first)
                l.lacking = j;
        return l;
    }

    void add_holes(std::uint32_t block, whereabouts w, std::vector<program::hole>& holes) const
    {
        for (std::uint32_t i = 0; i < d_form.size; ++i) {
            if (d_form.columns[block * d_form.size + (i + w.rotation) % d_form.size] != no_index)
                continue;
            const auto place = w.buffer * d_program.stride + i;
            if (holes.empty() || holes.back().first + holes.back().count != place)
                holes.push_back({ place, 0 });
            ++holes.back().count;
        }
    }

private:
    std::uint32_t offset(whereabouts w, std::uint32_t shift, std::uint32_t vector) const
    {
        return w.buffer * d_program.stride +
               (shift + d_form.size - w.rotation + vector * d_lanes) % d_form.size;
    }

    //! The one freed last, which is likely still in the cache.
    std::uint32_t spare_buffer()
    {
        if (d_free.empty())
            return d_program.buffers++;
        const auto buffer = d_free.back();
        d_free.pop_back();
        return buffer;
    }

    void move_block(program::layer& l,
                    const block_form::layer& diagonals,
                    std::uint32_t block,
                    const index_list& indices,
                    index_list& done_with)
    {
        const auto before = d_now[block];
        const auto shift = diagonals[indices[0]].shift;
        const bool goes_home = --d_layers_left[block] == 0;
        // A block that is in one layer only stays at home, where it needs no rotation.
        const auto sum = goes_home && indices.size() == 1 ? block : spare_buffer();
        const whereabouts after{ goes_home ? block : sum, shift };
        l.writes[indices[0]] = sum * d_program.stride;

        for (std::size_t i = 1; i < indices.size(); ++i) {
            const whereabouts further{ spare_buffer(), diagonals[indices[i]].shift };
            l.writes[indices[i]] = further.buffer * d_program.stride;
            const auto to = i + 1 == indices.size() ? after.buffer : sum;
            l.merges.push_back({ sum * d_program.stride, to * d_program.stride,
                                 l.writes[indices[i]], l.merge_reads.size() });
            for (std::uint32_t vector = 0; vector < d_program.vectors; ++vector)
                for (const auto w : { before, further })
                    l.merge_reads.push_back(offset(w, shift, vector));
            done_with.push_back(further.buffer);
        }
        done_with.push_back(before.buffer);
        if (sum != after.buffer)
            done_with.push_back(sum);
        add_holes(block, after, l.holes);
        l.results.push_back(after.buffer * d_program.stride);
        d_now[block] = after;
    }

    program& d_program;
    const block_form& d_form;
    const std::uint32_t d_lanes;
    index_list d_layers_left;
    std::vector<whereabouts> d_homes;
    std::vector<whereabouts> d_now;
    index_list d_free;
};

//! How many of the last blocks take the last columns in turn; 0 unless there are several.
std::uint32_t count_interleaved(const block_form& form, std::uint32_t bits)
{
    const auto last = form.columns.end() - 1;
    const std::size_t count = *last - *(last - 1);
    if (*last != bits - 1 || count < 2 || count * form.size > bits)
        return 0;
    for (std::size_t i = 0; i < count * form.size; ++i)
        if (*(last - static_cast<std::ptrdiff_t>(i % count * form.size + i / count)) !=
            bits - 1 - i)
            return 0;
    return static_cast<std::uint32_t>(count);
}

} // namespace

const char* circulant_program::obstacle(const code& c, const index_list& order)
{
    if (order.empty())
        return "the schedule does not go through layers of circulants";
    const auto& form = c.layers();
    // A check's first two bits do not pass through the rule, so they cannot be missing. Nor may a
    // missing bit move another one into the run before.
    for (const auto& layer : form.layers) {
        for (std::uint32_t row = 0; row < form.size; ++row) {
            std::size_t present = 0;
            for (std::size_t j = 0; j < layer.size(); ++j) {
                const bool missing = form.column_at(layer[j], row) == no_index;
                if (missing ? j < 2 : j / bits_in_a_run != present++ / bits_in_a_run)
                    return "some check has shortened bits in too many blocks";
            }
        }
    }
    return nullptr;
}

circulant_program::circulant_program(const code& c,
                                     check_order schedule,
                                     std::uint32_t lanes,
                                     bool may_transpose)
    : size(c.layers().size),
      vectors((size + lanes - 1) / lanes),
      stride((vectors + 1) * lanes),
      blocks(c.layers().blocks()),
      buffers(blocks),
      tail_start(c.h().bits())
{
    const auto& form = c.layers();
    std::vector<index_list> orders{ layer_order(c, schedule) };
    if (alternates(c, schedule))
        orders.emplace_back(index_list(orders[0].rbegin(), orders[0].rend()));
    std::vector<std::size_t> first_messages(form.layers.size());
    for (const auto index : orders[0]) {
        const auto degree = static_cast<std::uint32_t>(form.layers[index].size());
        first_messages[index] =
            std::exchange(edge_vectors, edge_vectors + std::size_t{ degree } * vectors);
        max_degree = std::max(max_degree, degree);
    }

    interleaved_blocks = may_transpose ? count_interleaved(form, c.h().bits()) : 0;
    tail_start -= interleaved_blocks * size;
    const auto transposed = [&](std::uint32_t bit) {
        return bit < tail_start ? bit
                                : tail_start + (bit - tail_start) % interleaved_blocks * size +
                                      (bit - tail_start) / interleaved_blocks;
    };
    const auto* before = &orders.back();
    for (const auto& order : orders) {
        planner iteration(*this, form, *std::exchange(before, &order), order, lanes);
        auto& made = passes.emplace_back();
        for (const auto index : order) {
            made.layers.push_back(iteration.plan(form.layers[index]));
            made.layers.back().first_message = first_messages[index];
        }
        index_list places(c.h().bits());
        for (std::uint32_t block = 0; block < blocks; ++block) {
            const auto w = iteration.homes()[block];
            iteration.add_holes(block, w, made.home_holes);
            for (std::uint32_t i = 0; i < size; ++i)
                if (const auto bit = form.columns[block * size + (i + w.rotation) % size];
                    bit != no_index)
                    places[transposed(bit)] = block * stride + i;
        }
        made.home = reordering(places);
    }
}

} // namespace gr::dwbf
