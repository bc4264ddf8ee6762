// SPDX-License-Identifier: GPL-3.0-or-later
// Python bindings of the decoder blocks and the link's synchroniser.
#include "bindings.h"

#include "blocks/synchroniser.h"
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
        .def("take_back", &counters::take_back)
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

    block_class<synchroniser>(m, "Synchroniser")
        .def(py::init([](std::vector<float> known, std::uint32_t sync_length,
                         std::uint32_t bits_per_symbol, std::vector<float> scrambling,
                         double samples_per_symbol, double rolloff, double centre,
                         const decoder::sptr& variable) {
            return synchroniser::make({ std::move(known), sync_length, bits_per_symbol,
                                        std::move(scrambling), samples_per_symbol, rolloff,
                                        centre },
                                      variable);
        }))
        .def("observations", [](const synchroniser& block) {
            const auto seen = block.observations();
            return py::dict("sync_words"_a = seen.sync_words, "frames"_a = seen.frames,
                            "signal_share"_a = seen.signal_share, "frequency"_a = seen.frequency,
                            "clock"_a = seen.clock, "swapped"_a = seen.swapped,
                            "strongest_frequency"_a = seen.strongest_frequency,
                            "strongest_contrast"_a = seen.strongest_contrast,
                            "clipped"_a = seen.clipped, "phase_noise"_a = seen.phase_noise,
                            "notched"_a = seen.notched, "blanked"_a = seen.blanked);
        });

    block_class<pdu_encoder, counting_block>(m, "PduEncoder")
        .def(py::init([](const std::shared_ptr<code>& c, bool raw, bool crc) {
            return pdu_encoder::make(c, raw, crc);
        }));
}

} // namespace gr::dwbf::bindings
