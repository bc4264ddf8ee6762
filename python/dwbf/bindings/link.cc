// SPDX-License-Identifier: GPL-3.0-or-later
// Python bindings of the radio link's blocks.
#include "bindings.h"

#include "blocks/link_blocks.h"

#include <pybind11/complex.h>

namespace gr::dwbf::bindings {

void bind_link(py::module_& m)
{
    py::class_<link_format>(m, "LinkFormat")
        .def(py::init(
            [](const std::shared_ptr<code>& c, bool is_qpsk) { return link_format(c, is_qpsk); }))
        .def_readonly("codewords", &link_format::codewords)
        .def_property_readonly("symbols", &link_format::symbols)
        .def_property_readonly("code_bits", &link_format::code_bits)
        .def_property_readonly("capacity",
                               [](const link_format& f) { return f.fields.capacity(); });
    py::class_<psk_signal>(m, "PskSignal")
        .def(py::init([](double samples_per_symbol, double rolloff, double centre) {
            return psk_signal{ samples_per_symbol, rolloff, centre };
        }));
    py::enum_<traffic>(m, "Traffic")
        .value("nameless", traffic::nameless)
        .value("live", traffic::live)
        .value("file", traffic::file)
        .value("repeated", traffic::repeated);
    py::enum_<link_tap>(m, "LinkTap")
        .value("bytes", link_tap::none)
        .value("soft", link_tap::soft)
        .value("symbols", link_tap::symbols);

    block_class<link_framer, counting_block>(m, "LinkFramer")
        .def(py::init([](const link_format& format, std::size_t samples_per_symbol,
                         std::optional<std::uint64_t> length, std::uint16_t copies) {
            return link_framer::make(format, { samples_per_symbol, length, copies });
        }))
        .def_readonly_static("lead_in_frames", &link_framer::lead_in_frames)
        .def("set_checksum", &link_framer::set_checksum)
        .def("mark_end", &link_framer::mark_end);
    block_class<link_packet_framer, counting_block>(m, "LinkPacketFramer")
        .def(py::init(&link_packet_framer::make))
        .def("end", &link_packet_framer::end)
        .def("drop_beyond", &link_packet_framer::drop_beyond);
    m.def("link_receiver", &make_link_receiver);
    m.def("packet_receiver", &make_packet_receiver);
}

} // namespace gr::dwbf::bindings
