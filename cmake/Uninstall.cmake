# SPDX-License-Identifier: GPL-3.0-or-later
# The target "uninstall": removes what the last installation from this build tree made.

if(NOT EXISTS ${MANIFEST})
    message(FATAL_ERROR "Nothing was installed from this build tree.")
endif()
file(STRINGS ${MANIFEST} files)
list(TRANSFORM files PREPEND "$ENV{DESTDIR}")
foreach(file IN LISTS files)
    # That script also knows Python's caches, and the folders that are left empty.
    if(file MATCHES "/bin/dwbf$" AND EXISTS ${file}-uninstall)
        execute_process(COMMAND ${file}-uninstall COMMAND_ERROR_IS_FATAL ANY)
    endif()
endforeach()
file(REMOVE ${files})
