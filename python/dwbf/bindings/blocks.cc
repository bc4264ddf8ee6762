// SPDX-License-Identifier: GPL-3.0-or-later
// Python bindings of the decoder blocks.
#include "bindings.h"

#include <gnuradio/dwbf/pdu_decoder.h>
#include <gnuradio/dwbf/pdu_encoder.h>
#include <gnuradio/dwbf/stream_decoder.h>

namespace gr::dwbf::bindings {
namespace {

py::dict as_dict(const counters& totals) { return { py::cast(totals.entries()) }; }

} // namespace

void bind_blocks(py::module_& m)
{
    using namespace py::literals;
    const py::call_guard<py::gil_scoped_release> unlocked;

    py::class_<counters>(m, "Counters")
        .def(py::init<const counters::names&, const counters::names&>(), "totals"_a,
             "levels"_a = counters::names())
        .def_static("of_decoding", &counters::of_decoding)
        .def("__getitem__", &counters::operator[])
        .def("add", py::overload_cast<std::string_view, std::uint64_t>(&counters::add), "total"_a,
             "amount"_a = 1)
        .def("set", &counters::set)
        .def("as_dict", &as_dict);

    block_class<counting_block>(m, "CountingBlock")
        .def(
            "statistics", [](const counting_block& block) { return as_dict(block.statistics()); },
            "Totals since the block was made.");

    block_class<decoder_block, counting_block>(m, "DecoderBlock")
        // A slider gives floats.
        .def(
            "set_max_iterations",
            [](decoder_block& block, double limit) {
                block.set("max_iterations", std::trunc(limit));
            },
            "limit"_a, unlocked,
            "Changes the option max_iterations to `limit`, also while it runs.")
        .def("set_alpha", &decoder_block::set_alpha, "alpha"_a, unlocked,
             "Changes the option `alpha`, also while it runs.");

    block_class<stream_decoder, decoder_block>(m, "StreamDecoder")
        .def(py::init([](const decoder_map& variables, const std::string& code_tag, bool int8_input,
                         bool packed, bool drop_failed, const std::string& frame_tag,
                         double stats_period) {
            return stream_decoder::make_for_codes(
                variables, { int8_input, packed, drop_failed, frame_tag, stats_period, code_tag });
        }));

    block_class<pdu_decoder, decoder_block>(m, "PduDecoder")
        .def(py::init(&pdu_decoder::make_for_codes));

    block_class<pdu_encoder, counting_block>(m, "PduEncoder")
        .def(py::init([](const std::shared_ptr<code>& c, bool raw, bool crc) {
            return pdu_encoder::make(c, raw, crc);
        }));
}

} // namespace gr::dwbf::bindings
