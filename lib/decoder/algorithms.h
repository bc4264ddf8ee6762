// SPDX-License-Identifier: GPL-3.0-or-later
// The table of algorithms: what each one is, and how to build it.
#pragma once

#include "engine/code_shape.h"
#include "flipping/flipping_engine.h"
#include "vector/kernel_offer.h"

#include <string_view>
#include <utility>

namespace gr::dwbf {

//! A row of the table: what an algorithm is, which options and kernels it has, and their makers.
struct algorithm : algorithm_info {
    template <class T>
    using maker = std::function<T(const code&, const settings&, const target&)>;

    std::string alias;
    // As in settings.
    std::string function;
    std::string rule;
    check_order schedule = check_order::flooding;

    bool has_fixed_point = false;
    bool takes_hard_decisions = true;
    bool reads_signs_only = false;
    //! Its own options, each with its value on a code of this shape, beside those given.
    std::function<dwbf::options(const code_shape&, const dwbf::options&)> own_defaults;
    //! Refuses values that the table of options allows, but this algorithm does not. Optional.
    void (*check)(const graph&, const settings&) = nullptr;

    maker<std::unique_ptr<frame_engine>> scalar;
    maker<std::unique_ptr<flipping_engine>> traced; //!< empty for message passing
    maker<frame_offer> within_frame;                //!< empty if it has no such kernel
    maker<lane_offer> in_lanes;                     //!< the same

    //! own_defaults(), and the options that every algorithm has.
    dwbf::options defaults(const code_shape& shape, const dwbf::options& given) const;
    bool takes(const std::string& option) const;
};

//! By name, in any letter case. Refuses an unknown one.
const algorithm& find_algorithm(std::string_view name);

//! A check for algorithms whose alpha only ever weakens a message.
void refuse_alpha_above_one(const graph& h, const settings& s);

// The table's two halves.
std::vector<algorithm> flipping_algorithms();
std::vector<algorithm> message_passing_algorithms();

//! Where both name an option, the first one's value stands.
inline options merged(options values, const options& more)
{
    values.insert(more.begin(), more.end());
    return values;
}

} // namespace gr::dwbf
