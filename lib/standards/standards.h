// SPDX-License-Identifier: GPL-3.0-or-later
// The codes of the radio standards, by name.
#pragma once

#include <gnuradio/dwbf/code.h>

#include <functional>
#include <optional>

namespace gr::dwbf {

//! What code::make() takes.
struct recipe {
    graph h;
    code_options options;
};

struct standard_code {
    std::string name;
    std::uint32_t n;
    std::uint32_t k;
    std::string
        rate; //!< as the standard calls it, which for DVB's short frames is not always k / n
    std::function<recipe()> build;
};

//! Of 5G's many codes, only some examples.
const std::vector<standard_code>& standard_codes();
//! None if no standard has a name of that form. build() refuses sizes that 5G does not have.
std::optional<standard_code> find_standard_code(const std::string& name);

// One for each file here.
void add_ieee_codes(std::vector<standard_code>& list);
void add_dvb_codes(std::vector<standard_code>& list);
void add_ccsds_codes(std::vector<standard_code>& list);
void add_nr_examples(std::vector<standard_code>& list);
std::optional<standard_code> find_nr_code(const std::string& name);

//! The lines of one of the tables in tables/.
std::vector<index_list> standard_table(const std::string& name);
//! Each row lists its circulants of size z, as a block column and a shift.
graph from_rows_of_blocks(const std::vector<index_list>& rows, std::uint32_t z);
//! For a matrix of full rank whose first columns carry the information.
recipe systematic(graph h);
index_list counting(std::uint32_t first, std::uint32_t end);
//! k / n in its lowest terms.
std::string fraction(std::uint32_t k, std::uint32_t n);

} // namespace gr::dwbf
