# SPDX-License-Identifier: GPL-3.0-or-later
# What is installed: into a wheel, under a prefix, or into a Debian package.

set(package_source ${PROJECT_SOURCE_DIR}/python/dwbf)
# The folders under the prefix are those of the GNU Radio that was found.
set(data ${GR_PKG_DATA_DIR})
if(SKBUILD)
    set(data ${SKBUILD_DATA_DIR}/share/gnuradio)
endif()
install(DIRECTORY grc/ DESTINATION ${data}/grc/blocks)
install(FILES MANIFEST.yml DESTINATION ${data}/manifests/dwbf)
install(DIRECTORY apps/ DESTINATION ${data}/examples/dwbf FILES_MATCHING PATTERN *.grc
        PATTERN __pycache__ EXCLUDE)

if(SKBUILD)
    install(TARGETS _native DESTINATION gnuradio/dwbf)
    install(DIRECTORY ${package_source} DESTINATION gnuradio FILES_MATCHING PATTERN *.py
            PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
    return()
endif()

include(CMakePackageConfigHelpers)
set(config ${GR_LIBRARY_DIR}/cmake/gnuradio-dwbf)
install(TARGETS gnuradio-dwbf EXPORT targets LIBRARY DESTINATION ${GR_LIBRARY_DIR})
install(EXPORT targets NAMESPACE gnuradio:: FILE gnuradio-dwbfTargets.cmake DESTINATION ${config})
write_basic_package_version_file(gnuradio-dwbfConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/gnuradio-dwbfConfig.cmake ${PROJECT_BINARY_DIR}/gnuradio-dwbfConfigVersion.cmake
        DESTINATION ${config})
install(DIRECTORY include/gnuradio DESTINATION include)
install(DIRECTORY docs DESTINATION ${GR_DOC_DIR}/gr-dwbf)
install(FILES README.md LICENSE DESTINATION ${GR_DOC_DIR}/gr-dwbf)

set(DWBF_PYTHON_DIR "$CACHE{GR_PYTHON_DIR}")
# The prefix is known only when installing, and the place for Python's packages depends on it.
install(CODE "
    set(DWBF_PYTHON [[${DWBF_PYTHON}]])
    set(packages [[${DWBF_PYTHON_DIR}]])
    set(source [[${PROJECT_SOURCE_DIR}]])
    set(native [[$<TARGET_FILE:_native>]])
    include([[${PROJECT_SOURCE_DIR}/cmake/InstallPython.cmake]])")

add_custom_target(uninstall ${CMAKE_COMMAND} -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt
                            -P ${PROJECT_SOURCE_DIR}/cmake/Uninstall.cmake)

set(python ${Python_VERSION_MAJOR}.${Python_VERSION_MINOR})
math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The gr-dwbf project")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Decoders, encoders and a radio link as GNU Radio blocks, with an error-rate simulator.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio, python3 (>= ${python}~), python3 (<< 3.${next_minor}), python3-numpy, python3-scipy, \
python3-rich, python3-matplotlib, python3-charset-normalizer, python3-soundfile")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-distributed, gnuradio-dev")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/cmake/debian/prerm
                                       ${PROJECT_SOURCE_DIR}/cmake/debian/triggers)
include(CPack)
