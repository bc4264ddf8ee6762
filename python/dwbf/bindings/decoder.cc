// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dwbf/decoder.h>
#include <gnuradio/dwbf/encoder.h>

#include <optional>

namespace gr::dwbf::bindings {
namespace {

//! Runs `decode(work)` without the GIL. Gives the fields of Python's Result.
template <class Decode>
py::tuple run(decoder& d, const array<float>& soft, bool with_codewords, Decode decode)
{
    const auto& c = *d.core().get_code();
    const auto frames = rows_of(soft, c.n());
    const auto count = static_cast<py::ssize_t>(frames);
    auto bits = new_rows<std::uint8_t>(frames, c.k());
    auto codewords = new_rows<std::uint8_t>(frames, with_codewords ? c.n() : 0);
    array<std::int32_t> iterations(count);
    array<bool> converged(count);
    array<bool> rescued(count);
    const batch work{ soft.data(),
                      frames,
                      bits.mutable_data(),
                      with_codewords ? codewords.mutable_data() : nullptr,
                      iterations.mutable_data(),
                      reinterpret_cast<std::uint8_t*>(converged.mutable_data()),
                      reinterpret_cast<std::uint8_t*>(rescued.mutable_data()) };
    {
        const py::gil_scoped_release unlocked;
        decode(work);
    }
    return py::make_tuple(bits, codewords, iterations, converged, rescued);
}

py::tuple decode(decoder& d, const array<float>& soft, bool with_codewords)
{
    return run(d, soft, with_codewords, [&](const batch& work) { d.core().decode(work); });
}

py::tuple decode_traced(decoder& d,
                        const array<float>& soft,
                        const std::optional<array<std::uint8_t>>& sent,
                        std::vector<double> bin_edges)
{
    const auto n = d.core().get_code()->n();
    if (sent && rows_of(*sent, n) != rows_of(soft, n))
        throw std::invalid_argument("sent and soft must have the same shape");
    trace totals{ std::move(bin_edges), {} };
    const auto result = run(d, soft, true, [&](const batch& work) {
        d.core().decode_traced(work, sent ? sent->data() : nullptr, totals);
    });
    py::list rows;
    for (const auto& t : totals.iterations)
        rows.append(py::make_tuple(t.frames, t.unsatisfied, t.visited, t.visited_satisfied,
                                   t.flipped, t.fallbacks, t.loops, t.right, t.wrong));
    return py::make_tuple(result, rows);
}

//! What gr-fec's own calls do, without Python between the frames. For benchmarks.
array<std::uint8_t> decode_by_generic_work(fec::generic_decoder& d, array<float> soft)
{
    const std::size_t n = d.get_input_size();
    const std::size_t k = d.get_output_size();
    const auto frames = rows_of(soft, n);
    auto bits = new_rows<std::uint8_t>(frames, k);
    for (std::size_t frame = 0; frame < frames; ++frame)
        d.generic_work(soft.mutable_data() + frame * n, bits.mutable_data() + frame * k);
    return bits;
}

array<std::uint8_t> encode_by_generic_work(fec::generic_encoder& e, array<std::uint8_t> bits)
{
    const std::size_t k = e.get_input_size();
    const std::size_t n = e.get_output_size();
    const auto frames = rows_of(bits, k);
    auto codewords = new_rows<std::uint8_t>(frames, n);
    for (std::size_t frame = 0; frame < frames; ++frame)
        e.generic_work(bits.mutable_data() + frame * k, codewords.mutable_data() + frame * n);
    return codewords;
}

} // namespace

void bind_decoder(py::module_& m)
{
    const py::call_guard<py::gil_scoped_release> unlocked;
    m.attr("default_algorithm") = default_algorithm;
    m.def("instruction_sets", &instruction_sets, "What this processor can run, best first.");
    m.def("list_options", [] {
        py::list rows;
        for (const auto& o : list_options())
            rows.append(py::make_tuple(o.name, o.accepts, o.meaning));
        return rows;
    });
    m.def("list_algorithms", [] {
        py::list rows;
        for (const auto& a : list_algorithms())
            rows.append(py::make_tuple(a.name, a.summary, a.options));
        return rows;
    });

    py::class_<settings>(m, "Settings")
        .def_readonly("algorithm", &settings::algorithm)
        .def_readonly("function", &settings::function)
        .def_readonly("rule", &settings::rule)
        .def_readonly("values", &settings::values);

    py::class_<encoder, fec::generic_encoder, encoder::sptr>(m, "Encoder")
        .def(py::init<std::shared_ptr<code>>());

    py::class_<decoder, fec::generic_decoder, decoder::sptr>(m, "Decoder")
        .def(py::init<std::shared_ptr<code>, const std::string&, options>())
        .def("_decode", &decode)
        .def("_decode_traced", &decode_traced)
        .def(
            "_settings", [](decoder& d) { return d.core().get_settings(); }, unlocked)
        .def(
            "_stages", [](decoder& d) { return d.core().stage_settings(); }, unlocked)
        .def(
            "_engine", [](decoder& d) { return d.core().engine(); }, unlocked)
        .def(
            "_set",
            [](decoder& d, const std::string& name, const option_value& value) {
                d.core().set(name, value);
            },
            unlocked);

    m.def("reason_for_rescue", &reason_for_rescue);
    m.def("decode_by_generic_work", &decode_by_generic_work);
    m.def("encode_by_generic_work", &encode_by_generic_work);
}

} // namespace gr::dwbf::bindings
