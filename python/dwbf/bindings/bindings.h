// SPDX-License-Identifier: GPL-3.0-or-later
// The module _native. Python wraps it, and checks shapes with friendlier messages first.
#pragma once

#include "spare_memory.h"

#include <gnuradio/block.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <stdexcept>

namespace gr::dwbf::bindings {

namespace py = pybind11;

template <class T>
using array = py::array_t<T, py::array::c_style>;

template <class T, class... Bases>
using shared_class = py::class_<T, Bases..., std::shared_ptr<T>>;

template <class Block, class... Bases>
using block_class = shared_class<Block, Bases..., gr::block, gr::basic_block>;

//! The number of rows of a two-dimensional array that must have this many columns.
inline std::size_t rows_of(const py::array& values, std::size_t columns)
{
    if (values.ndim() != 2 || static_cast<std::size_t>(values.shape(1)) != columns)
        throw std::invalid_argument("expected an array of shape (frames, " +
                                    std::to_string(columns) + ")");
    return values.shape(0);
}

template <class T>
array<T> new_rows(std::size_t rows, std::size_t columns)
{
    if (!spare_memory::suits(rows * columns * sizeof(T)))
        return array<T>({ rows, columns });
    const auto [data, owner] = spare_memory::take(rows * columns * sizeof(T));
    return array<T>({ rows, columns }, static_cast<T*>(data), owner);
}

template <class T>
array<T> to_array(const std::vector<T>& values)
{
    return array<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

void bind_code(py::module_& m);
void bind_settings(py::module_& m);
void bind_decoder(py::module_& m);
void bind_channel(py::module_& m);
void bind_blocks(py::module_& m);
void bind_framing(py::module_& m);
void bind_link(py::module_& m);
void bind_radio(py::module_& m);
void bind_runtime(py::module_& m);

} // namespace gr::dwbf::bindings
