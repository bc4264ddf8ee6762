// SPDX-License-Identifier: GPL-3.0-or-later
// The values that options take from a code's degrees, where a row of the table is too short.
#pragma once

#include "engine/code_shape.h"
#include "flipping/dwbf_variant.h"

namespace gr::dwbf {

//! alpha, or alpha_by_weight on an irregular code.
options default_dwbf_alpha(const code_shape& shape, selection_kind rule, dwbf_schedule schedule);
//! alpha follows `combine`, which may be among the options given.
options extrinsic_defaults(const code_shape& shape, const options& given);
//! In nats.
double default_offset(const code_shape& shape);

} // namespace gr::dwbf
