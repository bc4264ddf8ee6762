// SPDX-License-Identifier: GPL-3.0-or-later
// The table of algorithms, and what the reference takes from C++: settings and the order of checks.
#include "bindings.h"

#include "decoder/second_tries/second_try.h"
#include "engine/threshold_level.h"
#include "message_passing/schedule.h"

namespace gr::dwbf::bindings {
namespace {

using namespace py::literals;

py::list algorithms()
{
    py::list rows;
    for (const auto& a : list_algorithms())
        rows.append(py::dict("name"_a = a.name, "summary"_a = a.summary, "options"_a = a.options,
                             "purpose"_a = a.purpose, "papers"_a = a.papers,
                             "dynamic_weights"_a = a.dynamic_weights,
                             "soft_output"_a = a.soft_output, "selection"_a = a.selection));
    return rows;
}

py::tuple schedule_of(const code& c, const settings& s)
{
    const auto plan = make_schedule(c, s);
    py::list segments;
    for (const auto& part : plan.segments) {
        py::list shared;
        for (const auto& [bit, copies] : part.shared)
            shared.append(py::make_tuple(bit, copies));
        segments.append(py::make_tuple(to_array(part.starts), to_array(part.places), shared));
    }
    return py::make_tuple(segments, plan.places, plan.flooding, plan.alternates);
}

} // namespace

void bind_settings(py::module_& m)
{
    py::dict flags;
    for (const auto& flag : frame_flags)
        flags[flag.name] = flag.meaning;
    m.attr("frame_flags") = flags;
    m.def("instruction_sets", &instruction_sets, "What this processor can run, best first.");
    py::enum_<option_type>(m, "OptionType")
        .value("flag", option_type::flag)
        .value("whole", option_type::whole)
        .value("real", option_type::real)
        .value("word", option_type::word)
        .value("list", option_type::list);
    py::class_<option_info>(m, "OptionRow")
        .def_readonly("name", &option_info::name)
        .def_readonly("type", &option_info::type)
        .def_readonly("words", &option_info::words)
        .def_readonly("accepts", &option_info::accepts)
        .def_readonly("meaning", &option_info::meaning)
        .def_readonly("group", &option_info::group)
        .def_readonly("label", &option_info::label)
        .def_readonly("tunable", &option_info::tunable);
    m.def("list_options", &list_options);

    py::enum_<selection_kind>(m, "Selection")
        .value("none", selection_kind::none)
        .value("single", selection_kind::single)
        .value("threshold", selection_kind::threshold)
        .value("intensity", selection_kind::intensity)
        .value("signals", selection_kind::signals)
        .value("count", selection_kind::count)
        .value("other", selection_kind::other);
    m.def("list_algorithms", &algorithms);

    py::class_<settings>(m, "Settings")
        .def(py::init<const code&, const std::string&, const options&>())
        .def_readonly("algorithm", &settings::algorithm)
        .def_readonly("function", &settings::function)
        .def_readonly("rule", &settings::rule)
        .def_readonly("values", &settings::values);
    m.def("quick_settings", &quick_settings);
    m.def("rescue_settings", &rescue_settings);
    m.def("float_settings", &float_settings);
    m.def("rescue_doubts_flips", &rescue_doubts_flips);
    m.def("tests_against_noise", &tests_against_noise);
    m.def("reason_for_rescue", &reason_for_rescue);
    m.def("schedule", &schedule_of);

    m.def("information_needed", [](const code& c) { return c.information_needed(); });
    m.def("information_for",
          [](const code& c, const array<float>& soft, std::size_t count, float ceiling) {
              if (soft.size() != c.sent_columns() || count > c.sent_columns())
                  throw std::invalid_argument("a frame has a value for each column that is sent");
              return threshold_level(c).information_for(soft.data(), { 0, 1, count, ceiling });
          });
    m.def("level_table", [] {
        std::vector<std::array<double, 6>> rows;
        for (const auto& r : threshold_level::table())
            rows.push_back(
                { r.information, r.hard, r.gaussian_spread, r.gaussian, r.faded_spread, r.faded });
        return rows;
    });
}

} // namespace gr::dwbf::bindings
