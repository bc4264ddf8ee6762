// SPDX-License-Identifier: GPL-3.0-or-later
// Orders H's parity columns so that most can be solved one after the other.
#pragma once

#include "code/bit_matrix.h"

namespace gr::dwbf {

/*!
 * \brief Some columns of H, brought close to triangular form without adding rows.
 *
 * After Richardson and Urbanke, "Efficient encoding of low-density parity-check
 * codes", 2001. Each step solves one check for its last unknown bit. Where no check
 * has just one, some bits are set aside as gap bits, which only dense algebra on the
 * leftover checks can find.
 */
struct triangular_form {
    struct step {
        std::uint32_t check;
        std::uint32_t bit;
    };

    triangular_form() = default;
    triangular_form(const graph& h, const index_list& unknown_bits);

    /*!
     * The leftover checks with the steps' bits eliminated: a row for each, over `columns`.
     * From record_start() an identity matrix follows, which records the rows that are added.
     */
    bit_matrix reduce_with_record(const graph& h, const index_list& columns) const;
    static std::size_t record_start(const index_list& columns)
    {
        return (columns.size() + 63) / 64 * 64;
    }

    //! Sums of leftover checks, reduced alike, and then `spare` columns of zeros.
    bit_matrix reduce_sums(const graph& h,
                           const std::vector<index_list>& sums,
                           const index_list& columns,
                           std::size_t spare) const;

    std::vector<step> steps;
    index_list gap_bits;
    index_list leftover_checks;
};

} // namespace gr::dwbf
