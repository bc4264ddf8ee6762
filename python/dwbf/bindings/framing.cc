// SPDX-License-Identifier: GPL-3.0-or-later
// Python bindings of the standards' signals.
#include "bindings.h"
#include "blocks/ccsds_blocks.h"
#include "blocks/dvbs2_deframer.h"
#include "blocks/soft_demapper.h"
#include "code/fail.h"
#include "framing/nr/transport_block.h"
#include "framing/scrambler.h"

#include <pybind11/complex.h>
#include <pybind11/functional.h>

namespace gr::dwbf::bindings {
namespace {

using bytes = array<std::uint8_t>;

template <class T, class... Bases>
using shared_class = py::class_<T, Bases..., std::shared_ptr<T>>;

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
    shared_class<batch_decoder>(m, "BatchDecoder")
        .def(py::init<std::shared_ptr<code>, const std::string&, options>());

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

    m.def("scrambling_sequence", &scrambling_sequence);
}

void bind_transport_blocks(py::module_& m)
{
    using size = std::size_t;
    shared_class<transport_format>(m, "TransportFormat")
        .def(py::init([](size payload, size blocks, size block_bits, std::array<size, 3> buffer,
                         std::array<size, 4> starts, const crc& payload_crc, const crc& block_crc,
                         const decltype(transport_format::decoder_for)& decoder_for) {
            return transport_format{ payload,    blocks,
                                     block_bits, { buffer[0], buffer[1], buffer[2] },
                                     starts,     payload_crc,
                                     block_crc,  decoder_for };
        }));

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

} // namespace

void bind_framing(py::module_& m)
{
    bind_steps(m);
    bind_transport_blocks(m);

    shared_class<soft_demapper, gr::block, gr::basic_block>(m, "SoftDemapper")
        .def(py::init(
            [](const demapper& d) { return gnuradio::make_block_sptr<soft_demapper>(d); }));

    shared_class<frame_block, gr::block, gr::basic_block>(m, "FrameBlock")
        .def(
            "statistics",
            [](const frame_block& block) { return py::dict(py::cast(block.totals())); },
            "Totals since the block was made.");

    py::class_<dvbs2_description>(m, "Dvbs2Description")
        .def(py::init<std::string, double, demapper, index_list, std::uint32_t,
                      std::vector<index_list>, std::uint32_t, std::uint32_t>());

    shared_class<dvbs2_deframer, frame_block>(m, "Dvbs2Deframer")
        .def(py::init([](dvbs2_table table, const std::string& algorithm, const options& given,
                         std::optional<dvbs2_key> untagged, std::optional<std::uint32_t> stream) {
            return gnuradio::make_block_sptr<dvbs2_deframer>(
                dvbs2_stream::setup{ std::make_shared<dvbs2_table>(std::move(table)), algorithm,
                                     given, untagged, stream });
        }));

    py::class_<marked_format>(m, "CcsdsFormat")
        .def(py::init<std::shared_ptr<batch_decoder>, std::vector<std::uint8_t>, bool,
                      std::optional<crc>, decltype(marked_format::randomisers), std::size_t,
                      std::size_t, bool, decltype(marked_format::spacings)>());

    shared_class<ccsds_deframer, frame_block>(m, "CcsdsDeframer")
        .def(py::init([](const marked_format& format) {
            return gnuradio::make_block_sptr<ccsds_deframer>(format);
        }));

    shared_class<ccsds_receiver, frame_block>(m, "CcsdsReceiver")
        .def(py::init([](const marked_format& format, double samples_per_symbol, double rolloff,
                         double centre, bool offset) {
            return gnuradio::make_block_sptr<ccsds_receiver>(
                format, telemetry_signal{ samples_per_symbol, rolloff, centre, offset });
        }));
}

} // namespace gr::dwbf::bindings
