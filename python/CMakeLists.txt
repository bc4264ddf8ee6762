# SPDX-License-Identifier: GPL-3.0-or-later

file(GLOB binding_sources CONFIGURE_DEPENDS dwbf/bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE dwbf-core dwbf-blocks)
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(_native PRIVATE DWBF_VERSION="${PROJECT_VERSION}"
                                           ${DWBF_PYBIND_DEFINITIONS})
find_package(SoapySDR CONFIG QUIET NO_DEFAULT_PATH PATHS ${gnuradio_prefix})
if(SoapySDR_FOUND)
    target_link_libraries(_native PRIVATE SoapySDR)
    target_compile_definitions(_native PRIVATE DWBF_HAS_SOAPY)
else()
    message(WARNING "The radio blocks will not work, since SoapySDR's headers are missing")
endif()

# With <build>/python on PYTHONPATH, gnuradio.dwbf is the checkout's, edits included.
set(package ${CMAKE_CURRENT_BINARY_DIR}/gnuradio/dwbf)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
# Otherwise a copy that is installed beside GNU Radio would come first.
file(WRITE ${package}/../__init__.py
     "from pkgutil import extend_path\n__path__ = extend_path(__path__, __name__)\n")
file(GLOB earlier_links ${package}/*.py)
file(REMOVE ${earlier_links} ${package}/__init__.py)
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/dwbf dwbf/[a-z]* dwbf/*.py)
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/dwbf/${entry} ${package}/${entry} SYMBOLIC)
endforeach()
