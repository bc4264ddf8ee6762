# SPDX-License-Identifier: GPL-3.0-or-later
# Runs while installing: the Python package, the launcher, and a script that undoes it all.

# GR_PYTHON_DIR if it was given, or a folder under the prefix that Python searches, or the usual one.
execute_process(
    COMMAND ${DWBF_PYTHON} -c [[
import os, site, sys
folders = [os.path.relpath(path, sys.argv[1]) for path in site.getsitepackages()]
usual = "lib/python%d.%d/site-packages" % sys.version_info[:2]
given = sys.argv[2:] and os.path.relpath(os.path.join(sys.argv[1], sys.argv[2]), sys.argv[1])
print(given or next((folder for folder in folders if folder.startswith("lib")), usual), end="")
]] ${CMAKE_INSTALL_PREFIX} ${packages}
    OUTPUT_VARIABLE packages COMMAND_ERROR_IS_FATAL ANY)

set(namespace ${CMAKE_INSTALL_PREFIX}/${packages}/gnuradio)
file(INSTALL ${source}/python/dwbf DESTINATION ${namespace} FILES_MATCHING PATTERN *.py
     PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
file(INSTALL ${native} DESTINATION ${namespace}/dwbf)

set(bin ${CMAKE_INSTALL_PREFIX}/bin)
set(executable FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
                                WORLD_READ WORLD_EXECUTE)
configure_file(${source}/apps/dwbf.in $ENV{DESTDIR}${bin}/dwbf ${executable} @ONLY)
list(APPEND CMAKE_INSTALL_MANIFEST_FILES ${bin}/dwbf)

# A staged installation becomes a package, which its manager removes.
if("$ENV{DESTDIR}" STREQUAL "")
    list(JOIN CMAKE_INSTALL_MANIFEST_FILES "\n" files)
    configure_file(${source}/cmake/dwbf-uninstall.in ${bin}/dwbf-uninstall ${executable} @ONLY)
endif()
