# SPDX-License-Identifier: GPL-3.0-or-later
# A C++ flowgraph built against an installed gr-dwbf.
cmake_minimum_required(VERSION 3.22)
project(consumer CXX)
find_package(gnuradio-dwbf 2.0 REQUIRED)
add_executable(consumer main.cc)
target_link_libraries(consumer gnuradio::gnuradio-dwbf gnuradio::gnuradio-blocks)
