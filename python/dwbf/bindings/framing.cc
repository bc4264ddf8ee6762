// SPDX-License-Identifier: GPL-3.0-or-later
// Python bindings of the standards' signals.
#include "bindings.h"
#include "code/fail.h"
#include "framing/ccsds/format.h"
#include "framing/dvbs2/modes.h"
#include "framing/nr/transport_block.h"

#include <gnuradio/dwbf/ccsds_deframer.h>
#include <gnuradio/dwbf/ccsds_receiver.h>
#include <gnuradio/dwbf/dvbs2_deframer.h>
#include <gnuradio/dwbf/soft_demapper.h>
#include <pybind11/complex.h>

namespace gr::dwbf::bindings {
namespace {

using bytes = array<std::uint8_t>;

array<float> demap_rows(const demapper& d, const array<symbol>& symbols, const index_list& columns)
{
    const std::size_t length = symbols.ndim() == 2 ? symbols.shape(1) : 0;
    const auto rows = rows_of(symbols, length);
    auto soft = new_rows<float>(rows, length * d.bits());
    const auto* in = symbols.data();
    auto* out = soft.mutable_data();
    const py::gil_scoped_release unlocked;
    for (std::size_t row = 0; row < rows; ++row, in += length, out += length * d.bits())
        d.demap(in, length, d.level(in, length), out, columns);
    return soft;
}

void bind_steps(py::module_& m)
{
    py::class_<demapper>(m, "Demapper")
        .def(py::init<std::vector<symbol>, const std::string&>())
        .def("demap", &demap_rows, py::arg("symbols"), py::arg("columns") = index_list());

    py::class_<crc>(m, "Crc")
        .def(py::init<unsigned, std::uint64_t, std::uint64_t>())
        .def("__call__",
             [](const crc& check, const bytes& data) { return check(data.data(), data.size()); });

    shared_class<bch>(m, "Bch")
        .def(py::init<std::uint32_t, std::uint32_t>())
        .def(
            "encode", [](const bch& b, bytes& word) { b.encode(word.mutable_data(), word.size()); },
            py::arg().noconvert())
        .def(
            "correct",
            [](const bch& b, bytes& word) { return b.correct(word.mutable_data(), word.size()); },
            py::arg().noconvert());
}

void bind_transport_blocks(py::module_& m)
{
    using size = std::size_t;
    shared_class<transport_format>(m, "TransportFormat")
        .def(py::init<size, double, std::optional<size>, std::string, options>())
        .def_property_readonly("segmentation", [](const transport_format& f) {
            return std::tuple(f.parts.base_graph, f.parts.blocks, f.parts.block_bits);
        });

    py::class_<transport_block>(m, "TransportBlock")
        .def(py::init<std::shared_ptr<transport_format>>())
        .def("encode",
             [](const transport_block& block, const bytes& payload, size length, size version,
                size qm, size layers) {
                 if (static_cast<size>(payload.size()) != block.format().payload)
                     fail("expected ", block.format().payload, " bits");
                 bytes sent(static_cast<py::ssize_t>(length));
                 auto* out = sent.mutable_data();
                 const py::gil_scoped_release unlocked;
                 block.encode(payload.data(), { length, version, qm, layers }, out);
                 return sent;
             })
        .def("add",
             [](transport_block& block, const array<float>& soft, size version, size qm,
                size layers) {
                 const py::gil_scoped_release unlocked;
                 block.add(soft.data(), { static_cast<size>(soft.size()), version, qm, layers });
             })
        .def("decode",
             [](transport_block& block) -> py::object {
                 bytes payload(static_cast<py::ssize_t>(block.format().payload));
                 auto* out = payload.mutable_data();
                 const bool holds = [&] {
                     const py::gil_scoped_release unlocked;
                     return block.decode(out);
                 }();
                 return holds ? py::object(payload) : py::none();
             })
        .def("clear", &transport_block::clear, py::call_guard<py::gil_scoped_release>())
        .def("iterations", &transport_block::iterations);
}

void bind_dvbs2(py::module_& m)
{
    py::class_<dvbs2_description>(m, "Dvbs2Description")
        .def_readonly("modulation", &dvbs2_description::modulation)
        .def_readonly("rate", &dvbs2_description::rate)
        .def_readonly("threshold", &dvbs2_description::threshold)
        .def_readonly("points", &dvbs2_description::points)
        .def_readonly("columns", &dvbs2_description::columns)
        .def_readonly("code_name", &dvbs2_description::code_name)
        .def_readonly("bch_field", &dvbs2_description::bch_field)
        .def_readonly("bch_errors", &dvbs2_description::bch_errors);
    m.def("dvbs2_table", &dvbs2_table, py::return_value_policy::reference);

    block_class<dvbs2_deframer, counting_block>(m, "Dvbs2Deframer")
        .def(py::init([](std::optional<int> modcod, bool is_short,
                         std::optional<std::uint32_t> stream, const std::string& algorithm,
                         const options& given) {
            return dvbs2_deframer::make({ modcod, is_short, stream, algorithm, given });
        }));
}

void bind_ccsds(py::module_& m)
{
    py::enum_<ccsds_modulation>(m, "CcsdsModulation")
        .value("bpsk", ccsds_modulation::bpsk)
        .value("qpsk", ccsds_modulation::qpsk)
        .value("oqpsk", ccsds_modulation::oqpsk);
    py::enum_<ccsds_randomiser>(m, "CcsdsRandomiser")
        .value("none", ccsds_randomiser::none)
        .value("short", ccsds_randomiser::short_sequence)
        .value("long", ccsds_randomiser::long_sequence);
    py::class_<ccsds_options>(m, "CcsdsOptions")
        .def(py::init())
        .def_readwrite("modulation", &ccsds_options::modulation)
        .def_readwrite("randomiser", &ccsds_options::randomiser)
        .def_readwrite("crc", &ccsds_options::crc)
        .def_readwrite("marker", &ccsds_options::marker)
        .def_readwrite("codewords", &ccsds_options::codewords)
        .def_readwrite("frame_length", &ccsds_options::frame_length)
        .def_readwrite("frame_marker", &ccsds_options::frame_marker)
        .def_readwrite("algorithm", &ccsds_options::algorithm)
        .def_readwrite("decoder_options", &ccsds_options::decoder_options);
    py::class_<ccsds_format, ccsds_options>(m, "CcsdsFormat")
        .def(py::init<std::shared_ptr<code>, const ccsds_options&>())
        .def_static("check", &ccsds_format::check)
        .def_property_readonly("marker_bits",
                               [](const ccsds_format& f) { return to_array(f.marker_bits); })
        .def_property_readonly(
            "sequence", [](const ccsds_format& f) { return to_array(f.sequence(f.randomiser)); });

    block_class<ccsds_deframer, counting_block>(m, "CcsdsDeframer")
        .def(py::init([](const ccsds_format& f) { return ccsds_deframer::make(f.the_code, f); }));
    block_class<ccsds_receiver, counting_block>(m, "CcsdsReceiver")
        .def(py::init([](const ccsds_format& f, double samples_per_symbol, double rolloff,
                         double centre, double search) {
            return ccsds_receiver::make(f.the_code, samples_per_symbol, f,
                                        { rolloff, centre, search });
        }));
}

} // namespace

void bind_framing(py::module_& m)
{
    bind_steps(m);
    bind_transport_blocks(m);
    bind_dvbs2(m);
    bind_ccsds(m);
    block_class<soft_demapper, counting_block>(m, "SoftDemapper")
        .def(py::init(&soft_demapper::make));
}

} // namespace gr::dwbf::bindings
