// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dwbf/pdu_decoder.h>
#include <gnuradio/dwbf/pdu_encoder.h>
#include <gnuradio/dwbf/stream_decoder.h>

namespace gr::dwbf::bindings {

void bind_blocks(py::module_& m)
{
    using namespace py::literals;
    const py::call_guard<py::gil_scoped_release> unlocked;

    py::class_<decoder_block, gr::block, gr::basic_block, std::shared_ptr<decoder_block>>(
        m, "DecoderBlock")
        .def("set_max_iterations", &decoder_block::set_max_iterations, "limit"_a, unlocked)
        .def("set_alpha", &decoder_block::set_alpha, "alpha"_a, unlocked)
        .def(
            "statistics",
            [](const decoder_block& block) {
                const auto totals = block.statistics();
                return py::dict("frames"_a = totals.frames, "failed"_a = totals.failed,
                                "rescued"_a = totals.rescued, "iterations"_a = totals.iterations);
            },
            "Totals since the block was made.");

    py::class_<stream_decoder, decoder_block, stream_decoder::sptr>(m, "StreamDecoder")
        .def(py::init([](const decoder::sptr& variable, bool int8_input, bool packed,
                         bool drop_failed, const std::string& frame_tag, double stats_period) {
            return stream_decoder::make(
                variable, { int8_input, packed, drop_failed, frame_tag, stats_period });
        }));

    py::class_<pdu_decoder, decoder_block, pdu_decoder::sptr>(m, "PduDecoder")
        .def(py::init(&pdu_decoder::make));

    py::class_<pdu_encoder, gr::block, gr::basic_block, pdu_encoder::sptr>(m, "PduEncoder")
        .def(py::init(
            [](const std::shared_ptr<code>& c, bool raw) { return pdu_encoder::make(c, raw); }));
}

} // namespace gr::dwbf::bindings
