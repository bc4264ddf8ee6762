// SPDX-License-Identifier: GPL-3.0-or-later
// The Python module _native.
#include "bindings.h"

#include <gnuradio/fec/generic_decoder.h>

namespace {

namespace py = pybind11;

//! Modules of different pybind11 ABIs do not see each other's classes.
void require_gnuradio_classes()
{
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.fec");
    try {
        py::type::of<gr::fec::generic_decoder>();
    } catch (const std::exception&) {
        throw py::import_error(
            "gr-dwbf was built with a pybind11 whose ABI "
            "is not the one of this Python's GNU Radio. Build it again in an empty folder, "
            "with the pybind11 and the compiler that go with this GNU Radio: on Debian that is "
            "pybind11-dev, not pip's; under conda, install pybind11 and cxx-compiler into GNU "
            "Radio's environment and activate it first.");
    }
}

} // namespace

PYBIND11_MODULE(_native, m) // NOLINT
{
    using namespace gr::dwbf::bindings;
    require_gnuradio_classes();
    m.attr("version") = DWBF_VERSION;
    bind_code(m);
    bind_settings(m);
    bind_decoder(m);
    bind_channel(m);
    bind_blocks(m);
    bind_framing(m);
    bind_runtime(m);
    bind_link(m);
    bind_radio(m);
}
