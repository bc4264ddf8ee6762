// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/block_form.h"
#include "code/gap_inverse.h"
#include "code/reordering.h"

#include <memory>
#include <optional>

namespace gr::dwbf {

/*!
 * \brief The steps of parity_solver on whole circulants, with one byte for each bit.
 *
 * Keeps references to its arguments. `h` may have more rows than `form`.
 */
class block_encoder
{
public:
    //! Null where more than `largest_gap` bits or checks are not triangular in blocks.
    static std::unique_ptr<block_encoder> make(const graph& h,
                                               const block_form& form,
                                               const index_list& info,
                                               std::uint32_t sent,
                                               std::size_t largest_gap);

    void encode(const std::uint8_t* bits, std::uint8_t* codeword) const;

private:
    struct step {
        std::uint32_t layer;
        block_form::diagonal unknown;
    };
    //! A layer's diagonals in the blocks that are known from the start, and in the others.
    struct split_layer {
        block_form::layer given, computed;
    };

    block_encoder(const graph& h, const block_form& form) : d_graph(h), d_form(form) {}

    triangular_form plan(const index_list& parity);
    void add(const block_form::layer& diagonals, const std::uint8_t* word, std::uint8_t* sum) const;
    void substitute(std::size_t steps, std::uint8_t* word, const std::uint8_t* given) const;

    const graph& d_graph;
    const block_form& d_form;
    std::uint32_t d_k = 0;
    index_list d_places; //!< of H's columns
    reordering d_from_bits;
    reordering d_to_codeword;
    std::vector<split_layer> d_layers;
    std::vector<step> d_steps;
    std::size_t d_steps_before_gap = 0; //!< those that the leftover layers depend on
    index_list d_leftover_layers;
    index_list d_gap_places;
    std::optional<gap_inverse> d_gap;
};

} // namespace gr::dwbf
