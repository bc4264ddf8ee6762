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
  options: [bpsk, qpsk, oqpsk]
  option_labels: [BPSK, QPSK, OQPSK]
  option_attributes: {port: [float, complex, complex]}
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
- id: marker
  label: Own marker (hex)
  dtype: string
  default: ''
  hide: ${ 'none' if marker else 'part' }
- id: codewords
  label: Codewords per marker
  dtype: int
  default: '1'
  hide: ${ 'part' if codewords == 1 else 'none' }
- id: frame_length
  label: Transfer frame length (bytes)
  dtype: int
  default: '0'
  hide: ${ 'none' if frame_length else 'part' }
- id: frame_marker
  label: Transfer frame marker (hex)
  dtype: string
  default: '1ACFFC1D'
  hide: ${ 'all' if not frame_length else 'part' if frame_marker == '1ACFFC1D' else 'none' }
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
    randomiser, crc, algorithm, marker=marker or None, codewords=codewords,
    frame_length=frame_length or None,
    frame_marker=frame_marker if frame_length else '1ACFFC1D') }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: stream, dtype: '${ modulation.port }'}

outputs:
- {domain: message, id: out, optional: true}
- {domain: message, id: stats, optional: true}
- {domain: stream, label: bytes, dtype: byte, optional: true}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.ccsds.deframer(${code}, '${modulation}', ${randomiser}, ${crc}, ${algorithm}, marker=${marker} or None, codewords=${codewords}, frame_length=${frame_length} or None, frame_marker=${frame_marker} if ${frame_length} else '1ACFFC1D', **${options})

documentation: |-
  Finds and decodes CCSDS telemetry in soft symbols of any start, scale and phase. Each good frame leaves as a PDU on "out", and on the stream output "bytes". For samples from a radio, use the DWBF LDPC CCSDS Receiver.

  Code: the mission's LDPC code. The markers' spacing tells a wrong choice, and the block then says which fits.

  Randomiser: the sequence that whitens each codeblock. Nearly all missions use that of 255 bits.

  CRC-16: each frame ends in one. A frame whose CRC is wrong is dropped. Without a CRC, a frame of ccsds-8160-7136 waits for the next marker.

  Own marker: 2 to 8 bytes in hex, such as 49E0DCC7. Leave it empty for the standard's.

  Codewords per marker: from 1 to 8.

  Transfer frame length (bytes): 0 if each codeword holds one frame. Otherwise the codewords carry a stream of transfer frames of this length, each after the Transfer frame marker.

  Decoder options: a dictionary, such as {"max_iterations": 100}.

  The port "stats", and a Function Probe on "statistics", give the totals.

file_format: 1
