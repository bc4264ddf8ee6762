# SPDX-License-Identifier: GPL-3.0-or-later
# Finds GNU Radio, the Python that it was built for, and pybind11 for that Python.

# GNU Radio's package would otherwise ask for Boost's test library.
set(ENABLE_TESTING OFF CACHE BOOL "")
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec)

# GNU Radio's package has set PYTHON_EXECUTABLE. The first python3 on PATH may be another.
if(NOT Python_EXECUTABLE)
    set(Python_EXECUTABLE ${PYTHON_EXECUTABLE})
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
set(DWBF_PYTHON ${Python_EXECUTABLE} CACHE INTERNAL "For ./run")

# Some builds of GNU Radio, such as conda-forge's, fix the name of pybind11's ABI. A module with
# another name would not see their classes.
file(STRINGS ${Gnuradio_DIR}/GrPybind.cmake lines REGEX "^[^#]*PYBIND11_[A-Z_]+=")
string(REGEX MATCHALL "PYBIND11_[A-Z_]+=(\"[^\"]*\"|[0-9]+)" DWBF_PYBIND_DEFINITIONS "${lines}")
list(REMOVE_DUPLICATES DWBF_PYBIND_DEFINITIONS)
