// SPDX-License-Identifier: GPL-3.0-or-later
// Encodes a quasi-cyclic code by sums of whole rotated blocks.
#pragma once

#include "code/block_form.h"
#include "code/circulant_product.h"
#include "code/gap_inverse.h"
#include "code/reordering.h"

#include <memory>
#include <optional>

namespace gr::dwbf {

/*!
 * \brief The steps of parity_solver on whole circulants, with one byte for each bit.
 *
 * Sums treat all bits of a byte alike, so a batch has eight frames in each.
 *
 * Keeps references to its arguments. `h` may have more rows than `form`.
 */
class block_encoder
{
public:
    //! Null where more than `largest_gap` bits or checks are not triangular in blocks.
    //! A gap of whole blocks may be four times as large.
    static std::unique_ptr<block_encoder> make(const graph& h,
                                               const block_form& form,
                                               const index_list& info,
                                               std::uint32_t sent,
                                               std::size_t largest_gap);

    //! Whether each frame takes a pass over a dense matrix.
    bool has_dense_gap() const { return d_gap && !d_gap_places.empty(); }

    //! \param stride from the start of one codeword to the next
    void encode(const std::uint8_t* bits,
                std::size_t frames,
                std::uint8_t* codewords,
                std::size_t stride) const;

private:
    //! A sum of rotated blocks, by their offsets in the room.
    struct sum {
        std::uint32_t to = 0;
        index_list terms;
        //! Where a diagonal lacks its first one: the byte that was added too much, and its row.
        std::vector<std::pair<std::uint32_t, std::uint32_t>> surplus;
        bool repeated = false; //!< another sum reads the result rotated
    };
    struct step {
        std::uint32_t layer;
        block_form::diagonal unknown;
    };

    block_encoder(const graph& h, const block_form& form) : d_graph(h), d_form(form) {}

    triangular_form plan(const index_list& parity);
    void compile(const std::vector<bool>& given,
                 const std::vector<step>& steps,
                 const index_list& leftover,
                 bool has_gap);
    index_list whole_gap_blocks() const;
    void compile_gap(const index_list& blocks);
    void encode_planes(const std::uint8_t* bits, std::uint8_t kept, std::uint8_t* codeword) const;
    void run(const std::vector<sum>& sums, std::uint8_t* room) const;

    const graph& d_graph;
    const block_form& d_form;
    std::size_t d_info = 0; //!< bits
    std::size_t d_sent = 0;
    index_list d_places; //!< of H's columns
    reordering d_from_bits;
    reordering d_to_codeword;
    index_list d_info_blocks;      //!< their offsets
    index_list d_cleared_blocks;   //!< those that hold a shortened bit or one of the gap
    std::vector<sum> d_before_gap; //!< the last of them give the checks that are left over
    std::vector<sum> d_after_gap;
    std::uint32_t d_leftover_layers = 0;
    std::uint32_t d_leftover_start = 0;
    index_list d_gap_places; //!< empty if there is no gap, or if sums solve it
    std::optional<gap_inverse> d_gap;
    //! In its place, if the gap is these whole blocks.
    std::optional<circulant_product> d_gap_product;
    index_list d_gap_blocks;
};

} // namespace gr::dwbf
