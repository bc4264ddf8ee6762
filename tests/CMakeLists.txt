# SPDX-License-Identifier: GPL-3.0-or-later
# Tests with the label "sanitise" are those that ./run sanitise runs.

function(leave_out tests missing)
    message(NOTICE "Tests left out for lack of ${missing}: ${tests}")
endfunction()

if(CMAKE_CROSSCOMPILING)
    add_subdirectory(/usr/src/googletest/googletest gtest EXCLUDE_FROM_ALL)
    set(gtest gtest_main)
else()
    find_package(GTest QUIET)
    if(GTest_FOUND)
        set(gtest GTest::gtest_main)
    else()
        leave_out("those in C++" GoogleTest)
    endif()
endif()

function(add_cpp_test folder name)
    if(NOT gtest)
        return()
    endif()
    add_executable(${name} ${folder}/${name}.cc)
    target_include_directories(${name} PRIVATE . ../lib)
    target_link_libraries(${name} PRIVATE ${gtest} ${ARGN})
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES LABELS sanitise TIMEOUT 1800)
endfunction()

add_cpp_test(decoders core_test dwbf-core)
add_cpp_test(framing framing_test dwbf-core)
add_cpp_test(link receiver_test dwbf-core)
if(DWBF_SANITIZE MATCHES fuzzer)
    # Without the kernels, which take very long to compile with coverage.
    file(GLOB code_sources ${PROJECT_SOURCE_DIR}/lib/code/*.cc)
    add_executable(fuzz_alist codes/fuzz_alist.cc ${code_sources})
    target_include_directories(fuzz_alist PRIVATE ../include ../lib)
    target_link_libraries(fuzz_alist PRIVATE -fsanitize=fuzzer)
endif()
if(DWBF_CORE_ONLY)
    return()
endif()

add_cpp_test(blocks flowgraph_test gnuradio-dwbf gnuradio::gnuradio-blocks)

# Only the one beside GNU Radio: under conda, the system's would bring the system's headers.
find_package(SoapySDR CONFIG QUIET NO_DEFAULT_PATH PATHS ${gnuradio_prefix})
if(SoapySDR_FOUND)
    add_library(soapy_loopback MODULE link/soapy_loopback.cc)
    target_link_libraries(soapy_loopback PRIVATE SoapySDR)
    set_target_properties(soapy_loopback PROPERTIES LIBRARY_OUTPUT_DIRECTORY soapy)
else()
    leave_out("those with a radio" "SoapySDR's headers")
endif()

set(environment
    PYTHONPATH=${PROJECT_BINARY_DIR}/python
    GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc
    DWBF_BUILD_DIR=${PROJECT_BINARY_DIR}
    # For the program that test_install.py builds: a machine may have only make, or only ninja.
    CMAKE_GENERATOR=${CMAKE_GENERATOR}
    # The loopback driver is then the only one that SoapySDR can load.
    SOAPY_SDR_ROOT=${CMAKE_CURRENT_BINARY_DIR}/soapy
    SOAPY_SDR_PLUGIN_PATH=${CMAKE_CURRENT_BINARY_DIR}/soapy)
if(DWBF_SANITIZE MATCHES address)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libasan.so
                    OUTPUT_VARIABLE runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
    # Python keeps memory until it exits, so leaks are left to the C++ tests.
    list(APPEND environment LD_PRELOAD=${runtime}:libstdc++.so.6 ASAN_OPTIONS=detect_leaks=0)
endif()

add_test(NAME demo COMMAND ${DWBF_PYTHON} ${PROJECT_SOURCE_DIR}/apps/demo.py)
set_tests_properties(demo PROPERTIES ENVIRONMENT "${environment}")

file(GLOB_RECURSE python_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
foreach(module pytest hypothesis yaml gnuradio.grc)
    execute_process(COMMAND ${DWBF_PYTHON} -c "import ${module}" RESULT_VARIABLE failed ERROR_QUIET)
    if(NOT failed)
        continue()
    endif()
    set(needing "")
    string(REPLACE gnuradio.grc grcc word ${module})
    foreach(file ${python_tests})
        file(STRINGS ${file} uses REGEX ${word})
        if(uses OR module STREQUAL pytest)
            list(APPEND needing ${file})
        endif()
    endforeach()
    if(needing)
        list(REMOVE_ITEM python_tests ${needing})
        list(JOIN needing " " needing)
        leave_out("${needing}" "Python's ${module}")
    endif()
endforeach()

foreach(file ${python_tests})
    get_filename_component(name ${file} NAME_WE)
    add_test(NAME ${name} WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}
             COMMAND ${DWBF_PYTHON} -m pytest -q --capture=sys ${CMAKE_CURRENT_SOURCE_DIR}/${file})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 1800)
    if(name MATCHES "^test_(fec|fec_packets|misread_input|pdus|stream_decoder|codes|changing_codes|link|packets|lifecycle|radios|quick_start|ordered_statistics|demap|dvbs2|ccsds|nr)$")
        set_tests_properties(${name} PROPERTIES LABELS sanitise)
    endif()
    if(name MATCHES "^test_(reference|sim|cli|grc|link|lifecycle)$")
        set_tests_properties(${name} PROPERTIES COST 1000) # The longest start first.
    endif()
endforeach()
