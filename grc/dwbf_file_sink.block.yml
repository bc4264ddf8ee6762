# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_file_sink
label: DWBF File Sink
category: '[DWBF]/Link'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_save
  default: ''

inputs:
- {domain: stream, dtype: byte}

templates:
  imports: from gnuradio import dwbf
  make: dwbf.link.file_sink(${path})

documentation: |-
  Writes the DWBF LDPC Receiver's bytes to a new file, each at its place in the transmission. Lost bytes become zeros, so a fade moves nothing that follows it. A further copy of the transmission fills those holes. Another transmission gets a new file: after a.bin, that is a.2.bin.

file_format: 1
