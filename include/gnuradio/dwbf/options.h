// SPDX-License-Identifier: GPL-3.0-or-later
// The decoders' names and options, and their values on a code.
#pragma once

#include <gnuradio/dwbf/code.h>

#include <map>
#include <string>
#include <variant>
#include <vector>

namespace gr::dwbf {

using number_list = std::vector<double>;
using option_value = std::variant<bool, std::int64_t, double, std::string, number_list>;

/*!
 * \brief A decoder's options by name, as in docs/decoders.md.
 *
 * Write text as std::string: before C++20 a string literal may convert to bool.
 */
using options = std::map<std::string, option_value>;

enum class option_type : std::uint8_t { flag, whole, real, word, list };

//! An option's name, the values that it accepts, and what it does.
struct option_info {
    std::string name;
    option_type type{};
    std::vector<std::string> words; //!< that an option of that type accepts
    std::string accepts;            //!< in English
    std::string meaning;
    //! "usual", "tuning", "word widths", or "speed" for those on which no result depends.
    std::string group;
    std::string label;    //!< for a form
    bool tunable = false; //!< by a search for the fewest errors
};

//! How a rule chooses the bits to flip.
enum class selection_kind : std::uint8_t {
    none, //!< message passing flips nothing
    single,
    threshold,
    intensity,
    signals,
    count,
    other,
};

//! When a check of a message-passing decoder sees what the others said.
enum class check_order : std::uint8_t {
    flooding,     //!< in the next iteration
    rows,         //!< at once, in the order of H's rows
    layers,       //!< at once, by layers of circulants where H has them
    light_layers, //!< the same, and light layers before heavy ones
};

//! An algorithm's name, what it is, and the names of its options.
struct algorithm_info {
    std::string name;
    std::string summary;
    std::vector<std::string> options;
    //! What to choose it for; empty for all but the few that most users need.
    std::string purpose{}; // NOLINT(*-redundant-member-init): may be left out
    bool papers = false;   //!< proposed by Chang and Su
    bool dynamic_weights = false;
    bool soft_output = false;
    selection_kind selection = selection_kind::none;
};

//! Every option of any algorithm, and every algorithm.
std::vector<option_info> list_options();
std::vector<algorithm_info> list_algorithms();

//! What makes bit flipping alone do badly on a code; empty if nothing is known to.
std::string reason_for_rescue(const code& c);

//! The instruction sets that this build can use on this processor, best first.
std::vector<std::string> instruction_sets();

/*!
 * \brief An algorithm with a checked value for each of its options on one code.
 *
 * Its parts are names: the engines and the NumPy reference each look up their own
 * implementation.
 */
struct settings {
    //! Fills in the defaults. Throws std::invalid_argument for a bad name or value.
    settings(const code& c, const std::string& name, const options& given);

    bool has(const std::string& name) const { return values.count(name) != 0; }
    //! False for an option that the algorithm does not have.
    bool flag(const std::string& name) const { return has(name) && get<bool>(name); }
    //! An option's value. These throw if the algorithm lacks it, or if it has another type.
    std::int64_t integer(const std::string& name) const { return get<std::int64_t>(name); }
    double real(const std::string& name) const { return get<double>(name); }
    const std::string& text(const std::string& name) const { return get<std::string>(name); }
    const number_list& list(const std::string& name) const { return get<number_list>(name); }

    bool fixed_point() const { return text("precision") == "fixed"; }
    int max_iterations() const { return static_cast<int>(integer("max_iterations")); }
    int osd_order() const { return has("osd") ? static_cast<int>(integer("osd")) : 0; }
    //! alpha, or the entry of alpha_by_weight for a column of this weight.
    double alpha_for(std::uint32_t weight) const;

    std::string algorithm;
    //! The flipping function with its schedule, or the kind of message passing.
    std::string function;
    //! The selection rule; empty for message passing.
    std::string rule;
    options values;
    check_order schedule = check_order::flooding;

private:
    template <class T>
    const T& get(const std::string& name) const
    {
        return std::get<T>(values.at(name));
    }
};

} // namespace gr::dwbf
