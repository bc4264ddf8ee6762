# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_receiver
label: DWBF LDPC Receiver
category: '[DWBF]/Link'
flags: [python]

parameters:
- id: decoder
  label: Decoder
  dtype: raw
  default: 'decoder'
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
- id: output
  label: Second output
  dtype: enum
  default: 'bytes'
  options: [bytes, symbols, soft]
  option_labels: [None, Symbols, Soft values]
  option_attributes: {port: [complex, complex, float]}
  hide: part
- id: rate_ratio
  label: Sample rate over the sender's
  dtype: float
  default: '1'
  hide: ${ 'part' if rate_ratio == 1 else 'none' }
- id: centre
  label: Centre (symbol rates)
  dtype: float
  default: '0'
  hide: ${ 'part' if centre == 0 else 'none' }
- id: fill_gaps
  label: Zeros for lost bytes
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if fill_gaps else 'part' }
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf.link.receiver, decoder, modulation, samples_per_symbol, rolloff,
    output, rate_ratio, centre) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: stream, dtype: complex}

outputs:
- {label: bytes, domain: stream, dtype: byte}
- {label: monitor, domain: stream, dtype: '${ output.port }', hide: "${ output == 'bytes' }"}
- {domain: message, id: stats, optional: true}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.link.receiver(${decoder}, ${modulation}, ${samples_per_symbol}, ${rolloff}, '${output}', ${rate_ratio}, ${centre}, ${fill_gaps})

documentation: |-
  Receives the signal of the DWBF LDPC Transmitter: DC removal, matched filter, timing and carrier recovery, decoder and CRC. It finds a carrier within 40% of the symbol rate and a clock within 250 ppm.

  It gives the bytes of the good frames. The first byte after a gap is tagged with its "offset".

  Zeros for lost bytes: keeps samples of several bytes, such as 16-bit audio, in step.

  Centre: where the signal is in these samples, if the radio is tuned aside.

  The port "stats", and a Function Probe on "statistics", give the SNR, the offsets, the error rates and the lost frames.

file_format: 1
