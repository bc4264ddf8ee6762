# SPDX-License-Identifier: GPL-3.0-or-later
# What building and testing gr-dwbf needs from conda-forge.
name: gr-dwbf
channels:
  - conda-forge
dependencies:
  - gnuradio-core >=3.10.5,<3.11
  - gnuradio-grc
  - gnuradio-soapy
  - soapysdr
  - gnuradio-zeromq
  - cxx-compiler
  - cmake >=3.22
  - ninja
  - make
  - pkg-config
  - libboost-devel
  - fftw
  - libhwy >=1.0.3
  - pybind11
  - numpy
  - scipy
  - rich
  - charset-normalizer
  - pysoundfile
  - matplotlib-base
  - pyyaml
  - packaging
  # For the tests.
  - pytest
  - hypothesis
  - gtest
