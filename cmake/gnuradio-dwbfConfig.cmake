# SPDX-License-Identifier: GPL-3.0-or-later
# find_package(gnuradio-dwbf) gives the target gnuradio::gnuradio-dwbf.
include(CMakeFindDependencyMacro)
enable_language(C) # GNU Radio's package needs it.
set(ENABLE_TESTING OFF CACHE BOOL "")
find_dependency(Gnuradio 3.10 COMPONENTS blocks fec)
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-dwbfTargets.cmake)
