# SPDX-License-Identifier: GPL-3.0-or-later
# Finds Highway and GNU Radio. If either is missing or too old, one message says what to do.

if(MSVC)
    message(FATAL_ERROR "MSVC cannot build gr-dwbf, which needs GCC or Clang. On Windows, use WSL.")
endif()

set(found "")
find_package(hwy QUIET)
if(NOT hwy_FOUND)
    list(APPEND found "no Highway")
elseif(hwy_VERSION VERSION_LESS 1.0.3)
    list(APPEND found "Highway ${hwy_VERSION}")
endif()

find_path(FFTW_HEADERS fftw3.h)
find_library(FFTW_LIBRARY fftw3f)
find_library(FFTW_THREADS_LIBRARY fftw3f_threads)
if(NOT FFTW_HEADERS OR NOT FFTW_LIBRARY OR NOT FFTW_THREADS_LIBRARY)
    list(APPEND found "no FFTW")
endif()

if(NOT DWBF_CORE_ONLY)
    # GNU Radio's package would otherwise ask for Boost's test library.
    set(ENABLE_TESTING OFF CACHE BOOL "")
    find_package(Gnuradio 3.10 QUIET COMPONENTS blocks fec)
    if(NOT Gnuradio_CONSIDERED_VERSIONS)
        list(APPEND found "no GNU Radio")
    elseif(NOT Gnuradio_VERSION OR Gnuradio_VERSION VERSION_LESS 3.10.5)
        list(GET Gnuradio_CONSIDERED_VERSIONS -1 version)
        list(APPEND found "GNU Radio ${version}")
    elseif(NOT Gnuradio_FOUND)
        find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec) # Says what it lacks.
    endif()
endif()

if(found)
    list(JOIN found " and " found)
    message(FATAL_ERROR "gr-dwbf needs GNU Radio 3.10.5 or a later 3.10, Highway 1.0.3 or later, and FFTW, "
                        "with their headers. This system has ${found}. If its packages are too old, "
                        "as Ubuntu 22.04's are, build under conda, as docs/installing.md describes.")
endif()
