// SPDX-License-Identifier: GPL-3.0-or-later
// Python bindings of the encoder and decoder variables.
#include "blocks/fec_variable.h"
#include "decoder/misreadings.h"
#include "framing/alignment.h"
#include "results.h"

#include <gnuradio/dwbf/decoder.h>
#include <gnuradio/dwbf/encoder.h>

#include <chrono>
#include <optional>
#include <utility>

namespace gr::dwbf::bindings {
namespace {

//! Without a look at the input, but for `watch`.
py::object decode(decoder& d, const array<float>& soft, bool with_codewords, alignment_watch* watch)
{
    const auto& c = *d.core().get_code();
    rows_of(soft, c.n());
    const bool whole = with_codewords || watch != nullptr;
    const results r(c, soft.data(), soft.shape(0), false,
                    whole ? detail_level::codewords : detail_level::bits);
    {
        const py::gil_scoped_release unlocked;
        d.core().decode(r.work);
        if (watch != nullptr)
            watch->check(r.work, d.core().is_inverted(), true);
    }
    return result_maker::get()(r);
}

misreading misreading_in(decoder& d, const array<float>& soft, bool from_bytes)
{
    const auto& c = *d.core().get_code();
    rows_of(soft, c.n());
    const results r(c, soft.data(), soft.shape(0), false, detail_level::bits);
    d.core().decode(r.work);
    return find_misreading(d.core(), r.work, from_bytes);
}

//! None, unless `soft` is a plain array of one frame or of rows of frames, in float32.
py::object decode_and_review(
    decoder& d, input_review& review, py::handle soft, bool with_soft, bool from_bytes)
{
    const auto& c = *d.core().get_code();
    if (!py::isinstance<array<float>>(soft))
        return py::none();
    const auto values = py::reinterpret_borrow<array<float>>(soft);
    const auto axes = values.ndim();
    if (axes < 1 || axes > 2 || values.shape(axes - 1) != c.n() ||
        reinterpret_cast<std::uintptr_t>(values.data()) % alignof(float) != 0)
        return py::none();

    const results r(c, values.data(), axes == 1 ? 1 : values.shape(0), axes == 1,
                    with_soft ? detail_level::soft : detail_level::codewords);
    auto found = misreading::none;
    {
        const py::gil_scoped_release unlocked;
        d.core().decode(r.work);
        // Bytes are judged afresh, so that a call's result does not depend on those before.
        if (from_bytes && input_review().review(d.core(), r.work, true) == misreading::offset_bytes)
            throw std::invalid_argument(explain(misreading::offset_bytes, d.core(), true));
        found = review.review(d.core(), r.work, false);
    }
    if (found != misreading::none &&
        PyErr_WarnEx(PyExc_UserWarning, explain(found, d.core(), from_bytes).c_str(), 2) != 0)
        throw py::error_already_set();
    return result_maker::get()(r);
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
    rows_of(soft, n);
    const results r(*d.core().get_code(), soft.data(), soft.shape(0), false,
                    detail_level::codewords);
    {
        const py::gil_scoped_release unlocked;
        d.core().decode_traced(r.work, sent ? sent->data() : nullptr, totals);
    }
    py::list rows;
    for (const auto& t : totals.iterations)
        rows.append(py::make_tuple(t.frames, t.unsatisfied, t.visited, t.visited_satisfied,
                                   t.flipped, t.fallbacks, t.loops, t.right, t.wrong));
    return py::make_tuple(result_maker::get()(r), rows);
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
        .def(py::init([](const std::shared_ptr<code>& c) { return encoder::make(c); }))
        .def(
            "rate", [](const encoder& e) { return rate_of(e.get_code()->n(), e.get_code()->k()); },
            "n / k");

    py::class_<input_review>(m, "InputReview").def(py::init());
    py::enum_<misreading>(m, "Misreading")
        .value("none", misreading::none)
        .value("never_negative", misreading::never_negative)
        .value("offset_bytes", misreading::offset_bytes)
        .value("other_sign", misreading::other_sign)
        .value("off_centre", misreading::off_centre);
    m.def("is_cyclic", &is_cyclic);
    py::class_<alignment_watch>(m, "AlignmentWatch")
        .def(py::init<const code&>())
        .def_property_readonly("offset", &alignment_watch::offset)
        .def_property_readonly("is_certain", &alignment_watch::is_certain)
        .def_property_readonly("explanation", &alignment_watch::explanation);

    py::class_<decoder, fec::generic_decoder, decoder::sptr>(m, "Decoder")
        .def(py::init([](const std::shared_ptr<code>& c, const std::string& name,
                         const options& given) { return decoder::make(c, name, given); }))
        .def(
            "rate",
            [](decoder& d) { return rate_of(d.core().get_code()->k(), d.core().get_code()->n()); },
            "k / n")
        .def("_decode", &decode, py::arg("soft"), py::arg("with_codewords"),
             py::arg("watch") = nullptr)
        .def("_misreading", &misreading_in)
        .def("_decode_and_review", &decode_and_review)
        .def("_decode_traced", &decode_traced)
        .def(
            "_settings", [](decoder& d) { return d.core().get_settings(); }, unlocked)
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
