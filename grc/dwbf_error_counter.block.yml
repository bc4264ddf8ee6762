# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_error_counter
label: DWBF Error Counter
category: '[DWBF]'
flags: [python]

parameters:
- id: frame_length
  label: Frame length
  dtype: int
  default: 'code.k'
- id: title
  label: Label
  dtype: string
  default: 'Errors'
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf.error_counter, frame_length) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {label: received, domain: stream, dtype: byte}
- {label: sent, domain: stream, dtype: byte}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.error_counter(${frame_length}, ${title})

documentation: |-
  Counts wrong bits and wrong frames, and prints the totals after the label when the flowgraph stops. Both inputs carry one bit per byte.

  A Function Probe on "summary" shows the totals while it runs.

file_format: 1
