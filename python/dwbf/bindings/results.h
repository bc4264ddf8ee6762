// SPDX-License-Identifier: GPL-3.0-or-later
// Builds Python's Result from a decoded batch.
#pragma once

#include "bindings.h"

#include <gnuradio/dwbf/batch_decoder.h>

namespace gr::dwbf::bindings {

//! The arrays of Python's Result, and the batch that fills them.
struct results {
    //! A `single` frame has no axis of frames.
    results(
        const code& c, const float* values, py::ssize_t frames, bool single, detail_level wanted)
        : is_single(single), outcomes(frames)
    {
        const auto make = [&](auto*& data, py::ssize_t columns) -> py::object {
            using item = std::remove_reference_t<decltype(*data)>;
            auto made = single ? array<item>(columns) : new_rows<item>(frames, columns);
            data = made.mutable_data();
            return made;
        };
        work.soft = values;
        work.frames = frames;
        work.outcomes = outcomes.data();
        bits = make(work.bits, c.k());
        codewords = wanted >= detail_level::codewords ? make(work.codewords, c.n()) : py::none();
        soft = wanted >= detail_level::soft ? make(work.soft_output, c.n()) : py::none();
    }

    bool is_single;
    std::vector<outcome> outcomes;
    batch work;
    py::object bits, codewords, soft;
};

//! Makes Results without running any Python, which would take longer than a short frame.
class result_maker
{
public:
    result_maker()
        : d_type(py::module_::import("gnuradio.dwbf.results").attr("Result")),
          d_int32(py::module_::import("numpy").attr("int32"))
    {
        d_flags.emplace_back(interned("converged"), &outcome::converged);
        for (const auto& flag : frame_flags)
            d_flags.emplace_back(interned(flag.name), flag.member);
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

    py::object operator()(const results& r) const
    {
        auto made = py::reinterpret_steal<py::object>(PyBaseObject_Type.tp_new(
            reinterpret_cast<PyTypeObject*>(d_type.ptr()), d_nothing.ptr(), nullptr));
        const auto set = [&](const py::object& name, const py::object& value) {
            if (!made || PyObject_GenericSetAttr(made.ptr(), name.ptr(), value.ptr()) != 0)
                throw py::error_already_set();
        };
        set(d_bits, r.bits);
        set(d_codewords, r.codewords);
        set(d_soft, r.soft);
        set(d_iterations,
            r.is_single ? count(r.outcomes[0].iterations) : column(r, &outcome::iterations));
        for (const auto& [name, member] : d_flags)
            set(name, r.is_single ? d_truths[r.outcomes[0].*member ? 1 : 0] : column(r, member));
        return made;
    }

private:
    static py::object interned(const char* name)
    {
        return py::reinterpret_steal<py::object>(PyUnicode_InternFromString(name));
    }

    py::object count(std::size_t value) const
    {
        return value < d_counts.size() ? d_counts[value] : d_int32(value);
    }

    template <class T>
    static py::object column(const results& r, T outcome::* member)
    {
        array<T> made(static_cast<py::ssize_t>(r.outcomes.size()));
        std::transform(r.outcomes.begin(), r.outcomes.end(), made.mutable_data(),
                       std::mem_fn(member));
        return made;
    }

    py::object d_type;
    py::object d_int32;
    py::tuple d_nothing;
    py::object d_bits = interned("bits");
    py::object d_codewords = interned("codewords");
    py::object d_soft = interned("soft");
    py::object d_iterations = interned("iterations");
    std::vector<std::pair<py::object, bool outcome::*>> d_flags;
    std::vector<py::object> d_counts;
    std::vector<py::object> d_truths;
};

} // namespace gr::dwbf::bindings
