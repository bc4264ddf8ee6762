# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_soft_demapper
label: DWBF Soft Demapper
category: '[DWBF]'
flags: [python]

parameters:
- {id: constellation, label: Constellation, dtype: raw, default: '[1+1j, 1-1j, -1+1j, -1-1j]'}
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf.soft_demapper, constellation) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: stream, dtype: complex}

outputs:
- {domain: stream, dtype: float}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.soft_demapper(${constellation})

documentation: |-
  Gives a soft value for each bit of each symbol, highest bit first and positive for 1. It needs no noise estimate, and the input may have any level.

  Constellation: a Constellation Object, or a list of 2 to 256 points by their label.

file_format: 1
