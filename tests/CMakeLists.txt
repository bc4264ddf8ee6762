# SPDX-License-Identifier: GPL-3.0-or-later
# Tests with the label "sanitise" are those that ./run sanitise runs.

if(CMAKE_CROSSCOMPILING)
    add_subdirectory(/usr/src/googletest/googletest gtest EXCLUDE_FROM_ALL)
    set(gtest gtest_main)
else()
    find_package(GTest REQUIRED)
    set(gtest GTest::gtest_main)
endif()

function(add_cpp_test name)
    add_executable(${name} cpp/${name}.cc)
    target_link_libraries(${name} PRIVATE ${gtest} ${ARGN})
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES LABELS sanitise TIMEOUT 1800)
endfunction()

add_cpp_test(core_test dwbf-core)
if(DWBF_SANITIZE MATCHES fuzzer)
    # Without the kernels, which take very long to compile with coverage.
    file(GLOB code_sources ${PROJECT_SOURCE_DIR}/lib/code/*.cc)
    add_executable(fuzz_alist cpp/fuzz_alist.cc ${code_sources})
    target_include_directories(fuzz_alist PRIVATE ../include ../lib)
    target_link_libraries(fuzz_alist PRIVATE -fsanitize=fuzzer)
endif()
if(DWBF_CORE_ONLY)
    return()
endif()

add_cpp_test(flowgraph_test gnuradio-dwbf gnuradio::gnuradio-blocks)

find_package(SoapySDR CONFIG REQUIRED)
add_library(soapy_loopback MODULE cpp/soapy_loopback.cc)
target_link_libraries(soapy_loopback PRIVATE SoapySDR)
set_target_properties(soapy_loopback PROPERTIES LIBRARY_OUTPUT_DIRECTORY soapy)

set(environment
    PYTHONPATH=${PROJECT_BINARY_DIR}/python
    GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc
    DWBF_BUILD_DIR=${PROJECT_BINARY_DIR}
    # The loopback driver is then the only one that SoapySDR can load.
    SOAPY_SDR_ROOT=${CMAKE_CURRENT_BINARY_DIR}/soapy
    SOAPY_SDR_PLUGIN_PATH=${CMAKE_CURRENT_BINARY_DIR}/soapy)
if(DWBF_SANITIZE MATCHES address)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libasan.so
                    OUTPUT_VARIABLE runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
    # Python keeps memory until it exits, so leaks are left to the C++ tests.
    list(APPEND environment LD_PRELOAD=${runtime}:libstdc++.so.6 ASAN_OPTIONS=detect_leaks=0)
endif()

file(GLOB python_tests CONFIGURE_DEPENDS test_*.py)
foreach(file ${python_tests})
    get_filename_component(name ${file} NAME_WE)
    add_test(NAME ${name} COMMAND ${DWBF_PYTHON} -m pytest -q --capture=sys ${file}
             WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 1800)
endforeach()
set_tests_properties(test_fec test_pdus test_stream_decoder test_codes PROPERTIES LABELS sanitise)
