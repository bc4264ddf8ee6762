// SPDX-License-Identifier: GPL-3.0-or-later
// Python bindings of graphs and codes.
#include "bindings.h"

#include "code/address_table.h"
#include "code/block_form.h"
#include "code/progress.h"
#include "standards/nr.h"

#include <gnuradio/dwbf/alist.h>
#include <gnuradio/dwbf/code.h>

#include <chrono>

namespace gr::dwbf::bindings {
namespace {

index_list to_list(const array<std::uint32_t>& values)
{
    return { values.data(), values.data() + values.size() };
}

//! Runs without the GIL, but ten times a second lets Python show progress and see Ctrl-C.
template <class Work>
auto watched(Work work)
{
    const auto report =
        py::module_::import("gnuradio.dwbf.codes.progress").attr("report").cast<py::function>();
    auto last = std::chrono::steady_clock::now();
    const progress_listener listener([&](const char* step, double share) {
        const auto now = std::chrono::steady_clock::now();
        if (now - last < std::chrono::milliseconds(100))
            return;
        last = now;
        const py::gil_scoped_acquire locked;
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
        report(step, share);
    });
    const py::gil_scoped_release unlocked;
    return work();
}

array<std::uint8_t> encode(const code& c, const array<std::uint8_t>& bits)
{
    const auto frames = rows_of(bits, c.k());
    auto codewords = new_rows<std::uint8_t>(frames, c.n());
    auto* out = codewords.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        c.encode(bits.data(), frames, out);
    }
    return codewords;
}

} // namespace

void bind_code(py::module_& m)
{
    const py::call_guard<py::gil_scoped_release> unlocked;
    m.attr("max_columns") = max_columns;
    m.attr("gnuradio_rule_columns") = gnuradio_rule_columns;
    m.attr("max_rows") = max_rows;
    m.attr("max_ones") = max_ones;
    m.attr("max_file_bytes") = max_file_bytes;
    m.def("check_matrix_size", &check_matrix_size);

    py::class_<graph>(m, "Graph")
        .def(py::init([](std::size_t columns, const array<std::uint32_t>& row_starts,
                         const array<std::uint32_t>& bits) {
            return graph(columns, to_list(row_starts), to_list(bits));
        }))
        .def_property_readonly("bits", &graph::bits)
        .def_property_readonly("row_starts",
                               [](const graph& h) { return to_array(h.row_starts()); })
        .def_property_readonly("row_bits", [](const graph& h) { return to_array(h.row_bits()); })
        .def("girth", [](const graph& h) { return watched([&] { return girth(h); }); })
        .def("circulant_size", [](const graph& h) { return find_circulants(h).size; }, unlocked);
    m.def("dimension", [](const graph& h) { return watched([&] { return dimension(h); }); });
    m.def("from_address_table", &from_address_table, unlocked);
    m.def("parse_alist", &parse_alist, unlocked);

    m.def("read_numbers", [](std::string_view text, const std::string& name, std::size_t lines) {
        const auto table = read_numbers(text, name, lines);
        return py::make_tuple(to_array(table.numbers), to_array(table.line_ends),
                              to_array(table.line_numbers));
    });

    py::enum_<position_rule>(m, "PositionRule")
        .value("auto", position_rule::automatic)
        .value("gnuradio", position_rule::gnuradio)
        .value("first", position_rule::first)
        .value("last", position_rule::last);

    py::class_<standard_code>(m, "StandardCode")
        .def_readonly("name", &standard_code::name)
        .def_readonly("n", &standard_code::n)
        .def_readonly("k", &standard_code::k)
        .def_readonly("rate", &standard_code::rate)
        .def("recipe", [](const standard_code& entry) {
            const auto [h, o] = entry.build();
            return py::make_tuple(h, o.info_positions, o.shortened, o.punctured, o.first_sent,
                                  o.repeated, o.padding, o.encoder_checks);
        });
    m.def("standard_codes", &standard_codes);
    m.def("find_standard_code", &find_standard_code);
    m.def("nr_lifting_sets", &nr_lifting_sets);
    m.def("nr_matrix", &nr_matrix);

    py::class_<code, std::shared_ptr<code>>(m, "Code")
        .def(py::init([](const graph& h, decltype(code_options::info_positions) positions,
                         index_list punctured, index_list shortened, std::uint32_t first_sent,
                         std::uint32_t repeated, std::uint32_t padding,
                         std::vector<index_list> encoder_checks, std::string name) {
            const code_options options{ std::move(positions),
                                        std::move(punctured),
                                        std::move(shortened),
                                        first_sent,
                                        repeated,
                                        padding,
                                        std::move(encoder_checks),
                                        std::move(name) };
            return watched([&] { return std::make_shared<code>(h, options); });
        }))
        .def_property_readonly("n", &code::n, "Bits sent per codeword.")
        .def_property_readonly("m", &code::m, "Checks, redundant ones too.")
        .def_property_readonly("k", &code::k, "Information bits per codeword.")
        .def_property_readonly("punctured", &code::punctured, "Columns that are not sent.")
        .def_property_readonly("repeated", &code::repeated, "Bits that are sent again.")
        .def_property_readonly("padding", &code::padding, "Zeros that end each codeword.")
        .def_property_readonly("sent_columns", &code::sent_columns, "n, less repeated and padding.")
        .def_property_readonly("_block_size", [](const code& c) { return c.blocks().size; })
        .def_property_readonly(
            "info_positions",
            [](const code& c) { return to_array(c.info_positions()).attr("astype")("intp"); },
            "The column of matrix() that holds each information bit.")
        .def_property_readonly(
            "source_columns",
            [](const code& c) { return to_array(c.source_columns()).attr("astype")("intp"); },
            "For each column of matrix(), its index before puncturing and shortening.")
        .def_property_readonly("_graph", &code::h)
        .def("_encode", &encode);
}

} // namespace gr::dwbf::bindings
