# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.22)
project(gr-dwbf VERSION 2.0.0 LANGUAGES CXX C
        DESCRIPTION "Dynamic weighted bit-flipping LDPC decoders for GNU Radio")

option(DWBF_CORE_ONLY "Build only the core, which needs neither GNU Radio nor Python" OFF)
include(CMakeDependentOption)
cmake_dependent_option(DWBF_TESTS "Build the tests whose packages are there" ON "NOT SKBUILD" OFF)
set(DWBF_SANITIZE "" CACHE STRING "Sanitisers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# Most files take less time than their headers, so those of a folder are compiled together.
option(CMAKE_UNITY_BUILD "Compile files in groups" ON)

# A fused multiply-add rounds once, so results would depend on the processor. Nothing here reads
# errno or traps, and the compiler vectorises more loops if it knows.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math
                    -fno-semantic-interposition -Wall -Wextra)
if(DWBF_SANITIZE)
    add_compile_options(-fsanitize=${DWBF_SANITIZE} -fno-sanitize-recover=all -g1)
    add_link_options(-fsanitize=${DWBF_SANITIZE})
endif()

if(NOT "$ENV{CONDA_PREFIX}" STREQUAL "" AND EXISTS "$ENV{CONDA_PREFIX}/bin/gnuradio-config-info"
   AND NOT CMAKE_CROSSCOMPILING)
    list(APPEND CMAKE_PREFIX_PATH $ENV{CONDA_PREFIX})
    if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
        set(CMAKE_INSTALL_PREFIX $ENV{CONDA_PREFIX} CACHE PATH "" FORCE)
    endif()
endif()

include(cmake/Requirements.cmake)
find_package(Threads REQUIRED)
if(hwy_VERSION VERSION_GREATER_EQUAL 1.0.4)
    add_compile_definitions(DWBF_NEON_WITHOUT_AES)
endif()
if(NOT DWBF_CORE_ONLY)
    include(cmake/FindGnuradioPython.cmake)
endif()

add_subdirectory(lib)
if(NOT DWBF_CORE_ONLY)
    add_subdirectory(python)
    include(cmake/Install.cmake)
endif()
if(DWBF_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
