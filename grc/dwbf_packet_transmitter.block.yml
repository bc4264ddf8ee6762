# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_packet_transmitter
label: DWBF LDPC Packet Transmitter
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
- id: queue_bytes
  label: Queue (bytes)
  dtype: int
  default: '2**24'
  hide: part
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf.link.packet_transmitter, code, modulation, samples_per_symbol, rolloff,
    queue_bytes) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: message, id: in}

outputs:
- {domain: stream, dtype: complex}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.link.packet_transmitter(${code}, ${modulation}, ${samples_per_symbol}, ${rolloff}, ${queue_bytes})

documentation: |-
  Takes PDUs of 1 to 65,535 bytes. Each leaves at once as one burst of complex samples, tagged "packet_len", and there are no samples between bursts.

  Queue: packets that would make more than this wait are dropped. A Function Probe on "statistics" counts them.

file_format: 1
