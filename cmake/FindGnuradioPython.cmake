# SPDX-License-Identifier: GPL-3.0-or-later
# Finds the Python that GNU Radio was built for, and pybind11 for that Python.

cmake_path(SET gnuradio_prefix NORMALIZE ${Gnuradio_DIR})
string(REGEX REPLACE "/(lib|lib64|share)/.*" "" gnuradio_prefix ${gnuradio_prefix})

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

# Otherwise that name holds the compiler's. GCC and Clang lay classes out alike, so take GNU Radio's.
# The name also holds the standard library's, which must truly be the same.
execute_process(COMMAND ${Python_EXECUTABLE} -c "from gnuradio.gr import gr_python as m; print(m.__file__)"
                OUTPUT_VARIABLE module OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(NOT DWBF_PYBIND_DEFINITIONS AND EXISTS "${module}")
    file(STRINGS ${module} abi REGEX "__pybind11_internals_v" LIMIT_COUNT 1)
    if(abi MATCHES "_v[0-9]+(_gcc|_clang)_[a-z]+(_cxxabi[0-9]+)")
        set(DWBF_PYBIND_DEFINITIONS PYBIND11_COMPILER_TYPE="${CMAKE_MATCH_1}"
                                    PYBIND11_BUILD_ABI="${CMAKE_MATCH_2}")
    endif()
endif()
