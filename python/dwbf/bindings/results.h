// SPDX-License-Identifier: GPL-3.0-or-later
// Builds Python's Result from a decoded batch.
#pragma once

#include "bindings.h"

#include <gnuradio/dwbf/batch_decoder.h>

namespace gr::dwbf::bindings {

//! As array<Item>'s constructor, without its two allocations of vectors. Points `data` at it.
template <class Item = void, class T>
py::object new_array(int axes, const py::ssize_t* shape, T*& data)
{
    const auto& numpy = py::detail::npy_api::get();
    auto type = py::dtype::of<std::conditional_t<std::is_void_v<Item>, T, Item>>();
    auto made = py::reinterpret_steal<py::object>(numpy.PyArray_NewFromDescr_(
        numpy.PyArray_Type_, type.release().ptr(), axes, shape, nullptr, nullptr, 0, nullptr));
    if (!made)
        throw py::error_already_set();
    data = reinterpret_cast<T*>(py::detail::array_proxy(made.ptr())->data);
    return made;
}

//! The arrays of Python's Result, and the batch that fills them.
struct results {
    //! A `single` frame has no axis of frames, and its numbers stay in this object.
    results(const code& c,
            const float* soft,
            py::ssize_t frames,
            bool single,
            bool with_codewords,
            bool with_soft)
        : work{ soft,        static_cast<std::size_t>(frames),
                nullptr,     nullptr,
                &iterations, &converged,
                &rescued,    nullptr,
                &osd,        nullptr,
                &reweighed }
    {
        const std::array<py::ssize_t, 2> of_bits{ frames, c.k() };
        const std::array<py::ssize_t, 2> of_values{ frames, c.n() };
        const int skipped = single ? 1 : 0;
        fields[0] = new_array(2 - skipped, &of_bits[skipped], work.bits);
        if (with_codewords)
            fields[1] = new_array(2 - skipped, &of_values[skipped], work.codewords);
        if (with_soft)
            fields[5] = new_array(2 - skipped, &of_values[skipped], work.soft_output);
        if (single)
            return;
        fields[2] = new_array(1, &frames, work.iterations);
        fields[3] = new_array<bool>(1, &frames, work.converged);
        fields[4] = new_array<bool>(1, &frames, work.rescued);
        fields[6] = new_array<bool>(1, &frames, work.osd);
        fields[7] = new_array<bool>(1, &frames, work.reweighed);
    }
    results(const results&) = delete;
    results& operator=(const results&) = delete;
    ~results() = default;

    std::int32_t iterations = 0;
    std::uint8_t converged = 0;
    std::uint8_t rescued = 0;
    std::uint8_t osd = 0;
    std::uint8_t reweighed = 0;
    batch work;
    std::array<py::object, 8> fields; //!< in Result's order; null where nothing was asked for
};

//! Makes Results without running any Python, which would take longer than a short frame.
class result_maker
{
public:
    result_maker()
        : d_type(py::module_::import("gnuradio.dwbf.results").attr("Result")),
          d_int32(py::module_::import("numpy").attr("int32"))
    {
        for (const auto name : d_type.attr("__dataclass_fields__"))
            d_names.push_back(py::reinterpret_borrow<py::object>(name));
        for (int count = 0; count < 256; ++count)
            d_counts.push_back(d_int32(count));
        for (const auto* name : { "False_", "True_" })
            d_truths.push_back(py::module_::import("numpy").attr(name));
    }

    //! Never destroyed, since Python may be gone by then.
    static const result_maker& get()
    {
        // No static initialiser: its lock and the GIL could wait for each other.
        static const result_maker* made = nullptr;
        if (made == nullptr)
            made = new result_maker; // NOLINT(*-owning-memory)
        return *made;
    }

    py::object operator()(results& r) const
    {
        if (!r.fields[2]) {
            const auto count = static_cast<std::size_t>(r.iterations);
            r.fields[2] = count < d_counts.size() ? d_counts[count] : d_int32(count);
            r.fields[3] = d_truths[r.converged];
            r.fields[4] = d_truths[r.rescued];
            r.fields[6] = d_truths[r.osd];
            r.fields[7] = d_truths[r.reweighed];
        }
        auto made = py::reinterpret_steal<py::object>(PyBaseObject_Type.tp_new(
            reinterpret_cast<PyTypeObject*>(d_type.ptr()), d_nothing.ptr(), nullptr));
        for (std::size_t i = 0; i < r.fields.size(); ++i)
            if (!made || PyObject_GenericSetAttr(made.ptr(), d_names[i].ptr(),
                                                 r.fields[i] ? r.fields[i].ptr() : Py_None) != 0)
                throw py::error_already_set();
        return made;
    }

private:
    py::object d_type;
    py::object d_int32;
    py::tuple d_nothing;
    std::vector<py::object> d_names;
    std::vector<py::object> d_counts;
    std::vector<py::object> d_truths;
};

} // namespace gr::dwbf::bindings
