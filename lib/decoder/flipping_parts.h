// SPDX-License-Identifier: GPL-3.0-or-later
// What a flipping decoder is made of: a function and a rule.
#pragma once

#include "decoder/algorithms.h"
#include "flipping/dwbf_variant.h"

#include <optional>

namespace gr::dwbf {

struct rule_part;

struct function_part {
    const char* name;
    //! Null unless it combines with every rule that has one too.
    const char* summary;
    std::function<function_ptr(const graph&, const settings&)> make;
    std::function<options(const code_shape&, const rule_part&)> defaults;
    //! Values for a rule's options that suit this function better than the rule's own.
    std::function<options(const code_shape&, selection_kind)> advice = nullptr;
    std::optional<dwbf_schedule> schedule = std::nullopt; //!< if its weights are the paper's
    bool reads_signs_only = false;
    std::optional<weight_source> weights = std::nullopt; //!< if DWBF's kernel in lanes can run it
};

struct rule_part {
    const char* name;
    const char* summary;
    rule_ptr (*make)(const graph&, const settings&);
    selection_kind kind;
    options (*defaults)(const code_shape&);
    void (*check)(const graph&, const settings&) = nullptr;
    //! Whether a function's advice applies.
    bool adapts = false;
};

const std::vector<function_part>& function_parts();
const std::vector<rule_part>& rule_parts();

} // namespace gr::dwbf
