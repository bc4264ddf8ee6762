// SPDX-License-Identifier: GPL-3.0-or-later
// Python bindings of the simulator's channels.
#include "bindings.h"

#include <gnuradio/dwbf/channel.h>

namespace gr::dwbf::bindings {
namespace {

void generate(const frame_generator& g,
              std::uint64_t first_frame,
              array<std::uint8_t>& bits,
              array<std::uint8_t>& codewords,
              array<float>& soft)
{
    const auto frames = rows_of(bits, g.c->k());
    if (rows_of(codewords, g.c->n()) != frames || rows_of(soft, g.c->n()) != frames)
        throw std::invalid_argument("the three arrays must have the same number of rows");
    auto* bits_out = bits.mutable_data();
    auto* codewords_out = codewords.mutable_data();
    auto* soft_out = soft.mutable_data();
    const py::gil_scoped_release unlocked;
    g.generate(first_frame, frames, bits_out, codewords_out, soft_out);
}

array<std::int32_t> differences(const array<std::uint8_t>& a, const array<std::uint8_t>& b)
{
    const std::size_t length = a.ndim() == 2 ? a.shape(1) : 0;
    const auto frames = rows_of(a, length);
    if (rows_of(b, length) != frames)
        throw std::invalid_argument("the two arrays must have the same shape");
    array<std::int32_t> counts(static_cast<py::ssize_t>(frames));
    auto* out = counts.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        count_differences(a.data(), b.data(), frames, length, out);
    }
    return counts;
}

} // namespace

void bind_channel(py::module_& m)
{
    py::enum_<channel_model>(m, "ChannelModel")
        .value("awgn", channel_model::awgn)
        .value("bsc", channel_model::bsc)
        .value("rayleigh", channel_model::rayleigh)
        .value("bec", channel_model::bec)
        .value("qpsk", channel_model::qpsk)
        .value("qam16", channel_model::qam16)
        .value("qam64", channel_model::qam64)
        .value("pulses", channel_model::pulses)
        .value("dropouts", channel_model::dropouts)
        .value("block-fading", channel_model::block_fading);

    py::class_<unevenness>(m, "Unevenness").def(py::init<std::uint32_t, double, float, bool>());

    py::class_<frame_generator>(m, "FrameGenerator")
        .def(py::init([](const std::shared_ptr<code>& c, channel_model model, float sigma,
                         std::uint64_t seed, std::uint64_t point, double erasure,
                         const unevenness& uneven) {
                 return frame_generator{ c, model, sigma, seed, point, erasure, uneven };
             }),
             py::arg("code").none(false), py::arg("model"), py::arg("sigma"), py::arg("seed"),
             py::arg("point"), py::arg("erasure") = 0.0, py::arg("uneven") = unevenness())
        .def("generate", &generate, py::arg("first_frame"), py::arg("bits").noconvert(),
             py::arg("codewords").noconvert(), py::arg("soft").noconvert());

    m.def("count_differences", &differences);
}

} // namespace gr::dwbf::bindings
