# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_ccsds_deframer
label: DWBF LDPC CCSDS Deframer
category: '[DWBF]/Standards'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: string
  default: 'ar4ja-2048-1024'
  options: [ccsds-8160-7136, ar4ja-2048-1024, ar4ja-1536-1024, ar4ja-1280-1024, ar4ja-8192-4096,
    ar4ja-6144-4096, ar4ja-5120-4096, ar4ja-32768-16384, ar4ja-24576-16384, ar4ja-20480-16384]
- id: modulation
  label: Modulation
  dtype: enum
  default: 'bpsk'
  options: [bpsk, qpsk]
  option_labels: [BPSK, QPSK]
  option_attributes: {port: [float, complex]}
- id: randomiser
  label: Randomiser
  dtype: raw
  default: 'True'
  options: ['True', '"long"', 'False']
  option_labels: [255 bits, 131071 bits, 'Off']
- id: crc
  label: CRC-16
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: algorithm
  label: Algorithm
  dtype: string
  default: 'auto'
  options: [auto, M1-DWBF-X, minstar-layered, OMS-layered, M2-DWBF-B]
  option_labels: ['Best for the code: auto', 'DWBF for any code: M1-DWBF-X', 'Fewest errors: minstar-layered',
    'Most speed: OMS-layered', 'The paper''s best: M2-DWBF-B']
- id: options
  label: Decoder options
  dtype: raw
  default: '{}'
  hide: ${ 'none' if options else 'part' }
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf._grc.with_options, code, dwbf.ccsds.deframer, options, modulation,
    randomiser, crc, algorithm) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: stream, dtype: '${ modulation.port }'}

outputs:
- {domain: message, id: out, optional: true}
- {domain: message, id: stats, optional: true}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.ccsds.deframer(${code}, '${modulation}', ${randomiser}, ${crc}, ${algorithm}, **${options})

documentation: |-
  Finds and decodes CCSDS telemetry frames in soft symbols of any start, scale and phase, and gives each good frame's bytes as a PDU. It follows phase slips and lost symbols.

  CRC-16: frames end in one, which must hold, and which stays in the PDU.

  Decoder options: a dictionary, such as {"max_iterations": 100}.

  The port "stats", and a Function Probe on "statistics", give the totals.

file_format: 1
