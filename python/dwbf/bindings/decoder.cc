// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dwbf/decoder.h>
#include <gnuradio/dwbf/encoder.h>

#include <chrono>
#include <optional>
#include <utility>

namespace gr::dwbf::bindings {
namespace {

//! Runs `decode(work)` without the GIL. Gives the fields of Python's Result.
template <class Decode>
py::tuple
run(decoder& d, const array<float>& soft, bool with_codewords, bool with_soft, Decode decode)
{
    const auto& c = *d.core().get_code();
    const auto frames = rows_of(soft, c.n());
    const auto count = static_cast<py::ssize_t>(frames);
    auto bits = new_rows<std::uint8_t>(frames, c.k());
    auto codewords = new_rows<std::uint8_t>(frames, with_codewords ? c.n() : 0);
    array<std::int32_t> iterations(count);
    array<bool> converged(count);
    array<bool> rescued(count);
    auto soft_output = new_rows<float>(frames, with_soft ? c.n() : 0);
    const batch work{ soft.data(),
                      frames,
                      bits.mutable_data(),
                      with_codewords ? codewords.mutable_data() : nullptr,
                      iterations.mutable_data(),
                      reinterpret_cast<std::uint8_t*>(converged.mutable_data()),
                      reinterpret_cast<std::uint8_t*>(rescued.mutable_data()),
                      with_soft ? soft_output.mutable_data() : nullptr };
    {
        const py::gil_scoped_release unlocked;
        decode(work);
    }
    return py::make_tuple(bits, codewords, iterations, converged, rescued,
                          with_soft ? py::object(soft_output) : py::none());
}

py::tuple decode(decoder& d, const array<float>& soft, bool with_codewords)
{
    return run(d, soft, with_codewords, false, [&](const batch& work) { d.core().decode(work); });
}

//! Also gives the warning about the input, which is usually empty.
py::tuple decode_and_review(decoder& d, const array<float>& soft, bool with_soft, bool from_bytes)
{
    std::string warning;
    const auto result = run(d, soft, true, with_soft, [&](const batch& work) {
        d.core().decode(work);
        warning = d.review(work, from_bytes);
    });
    return py::make_tuple(result, warning);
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
    const auto result = run(d, soft, true, false, [&](const batch& work) {
        d.core().decode_traced(work, sent ? sent->data() : nullptr, totals);
    });
    py::list rows;
    for (const auto& t : totals.iterations)
        rows.append(py::make_tuple(t.frames, t.unsatisfied, t.visited, t.visited_satisfied,
                                   t.flipped, t.fallbacks, t.loops, t.right, t.wrong));
    return py::make_tuple(result, rows);
}

//! What gr-fec's own calls do, without Python between the frames. Gives the bits and each call's
//! time.
py::tuple decode_by_generic_work(fec::generic_decoder& d, array<float> soft)
{
    const std::size_t n = d.get_input_size();
    const std::size_t k = d.get_output_size();
    const auto calls = rows_of(soft, n);
    auto bits = new_rows<std::uint8_t>(calls, k);
    auto* in = soft.mutable_data();
    auto* out = bits.mutable_data();
    std::vector<float> seconds(calls);
    auto before = std::chrono::steady_clock::now();
    for (std::size_t call = 0; call < calls; ++call) {
        d.generic_work(in + call * n, out + call * k);
        const auto now = std::chrono::steady_clock::now();
        seconds[call] = std::chrono::duration<float>(now - std::exchange(before, now)).count();
    }
    return py::make_tuple(bits, to_array(seconds));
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
    py::class_<encoder, fec::generic_encoder, encoder::sptr>(m, "Encoder")
        .def(py::init<std::shared_ptr<code>>());

    py::class_<decoder, fec::generic_decoder, decoder::sptr>(m, "Decoder")
        .def(py::init<std::shared_ptr<code>, const std::string&, options>())
        .def("_decode", &decode, py::arg("soft"), py::arg("with_codewords"))
        .def("_decode_and_review", &decode_and_review)
        .def("_decode_traced", &decode_traced)
        .def(
            "_settings", [](decoder& d) { return d.core().get_settings(); }, unlocked)
        .def(
            "_traced_settings", [](decoder& d) { return d.core().traced_settings(); }, unlocked)
        .def(
            "_given",
            [](decoder& d) { return std::pair(d.core().given_name(), d.core().given_options()); },
            unlocked)
        .def(
            "_engine", [](decoder& d) { return d.core().engine(); }, unlocked)
        .def(
            "_set",
            [](decoder& d, const std::string& name, const option_value& value) {
                d.set(name, value);
            },
            unlocked);

    m.def("decode_by_generic_work", &decode_by_generic_work);
    m.def("encode_by_generic_work", &encode_by_generic_work);
}

} // namespace gr::dwbf::bindings
