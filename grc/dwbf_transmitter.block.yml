# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_transmitter
label: DWBF LDPC Transmitter
category: '[DWBF]/Link'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: 'code'
- id: modulation
  label: Modulation
  dtype: string
  default: 'bpsk'
  options: [bpsk, qpsk]
  option_labels: [BPSK, QPSK]
- id: samples_per_symbol
  label: Samples per symbol
  dtype: int
  default: '4'
- id: rolloff
  label: Roll-off
  dtype: float
  default: '0.5'
  hide: part
- id: length
  label: Length (bytes)
  dtype: raw
  default: 'None'
  options: ['None']
  option_labels: [Endless]
  hide: ${ 'part' if length is None else 'none' }
- id: repeat
  label: Copies
  dtype: int
  default: '1'
  hide: ${ 'part' if repeat == 1 else 'none' }
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf.link.transmitter, code, modulation, samples_per_symbol, rolloff,
    length, repeat) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: stream, dtype: byte}

outputs:
- {domain: stream, dtype: complex}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.link.transmitter(${code}, ${modulation}, ${samples_per_symbol}, ${rolloff}, ${length}, ${repeat})

documentation: |-
  Bytes in, complex baseband out: sequence number, CRC, encoder, scrambler, sync word, modulator and pulse shaping. The samples have an RMS of 0.5.

  Length: after so many bytes it marks the end, which "dwbf rx" waits for, and finishes.

  Copies: how often the input brings those bytes, as a File Source that repeats does. The DWBF File Sink fills its holes from any copy.

file_format: 1
