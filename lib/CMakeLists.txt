# SPDX-License-Identifier: GPL-3.0-or-later

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS code/*.cc standards/*.cc engine/*.cc vector/*.cc noise/*.cc
     flipping/*.cc message_passing/*.cc decoder/*.cc framing/*.cc link/*.cc)
add_library(dwbf-core OBJECT ${core_sources})
set_target_properties(dwbf-core PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(file ${core_sources})
    # Highway includes a kernel's file again for each instruction set, so that stays alone.
    file(STRINGS ${file} is_kernel REGEX foreach_target)
    file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${file})
    if(NOT is_kernel AND name MATCHES "^([a-z_]+)/")
        set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${CMAKE_MATCH_1})
    endif()
endforeach()
target_include_directories(dwbf-core PUBLIC ${PROJECT_SOURCE_DIR}/include PRIVATE .)
target_link_libraries(dwbf-core PUBLIC hwy::hwy Threads::Threads ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY})
target_include_directories(dwbf-core SYSTEM PRIVATE ${FFTW_HEADERS})

if(DWBF_CORE_ONLY)
    return()
endif()

file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)
add_library(dwbf-blocks OBJECT ${block_sources})
set_target_properties(dwbf-blocks PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(dwbf-blocks PRIVATE .)
target_link_libraries(dwbf-blocks PUBLIC dwbf-core gnuradio::gnuradio-fec)

# For C++ flowgraphs. The Python module holds the same objects, so that it needs no
# library path wherever it is installed.
add_library(gnuradio-dwbf SHARED)
target_link_libraries(gnuradio-dwbf PUBLIC gnuradio::gnuradio-fec PRIVATE dwbf-core dwbf-blocks)
target_include_directories(gnuradio-dwbf PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                $<INSTALL_INTERFACE:include>)
target_compile_features(gnuradio-dwbf PUBLIC cxx_std_17)
# A minor release keeps programs compiling, but its classes may grow, so they must be rebuilt.
set_target_properties(gnuradio-dwbf PROPERTIES VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
