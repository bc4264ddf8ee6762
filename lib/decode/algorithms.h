// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/defaults.h"
#include "decode/flipping_engine.h"

namespace gr::dwbf {

struct algorithm {
    std::string name;
    std::string summary;
    std::string function;
    std::string rule;

    //! Its options, each with the value it has on a code of this shape.
    options defaults(const code_shape& shape) const;
    std::vector<std::string> option_names() const;

    bool is_dwbf() const { return function.rfind("DWBF", 0) == 0; }
    bool has_fixed_point() const { return is_dwbf() || function == "NMS-layered"; }
    bool reads_signs_only() const { return function == "Gallager" || function == "hard GDBF"; }
};

//! By name, in any letter case. Refuses an unknown one.
const algorithm& find_algorithm(const std::string& name);

std::unique_ptr<flipping_engine> make_flipping_engine(const code& c, const settings& s);
//! For any algorithm, in scalar code.
std::unique_ptr<frame_engine> make_scalar_engine(const code& c, const settings& s);

} // namespace gr::dwbf
