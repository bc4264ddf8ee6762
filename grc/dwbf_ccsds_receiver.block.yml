# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_ccsds_receiver
label: DWBF LDPC CCSDS Receiver
category: '[DWBF]/Standards'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: string
  default: 'ar4ja-2048-1024'
  options: [ccsds-8160-7136, ar4ja-2048-1024, ar4ja-1536-1024, ar4ja-1280-1024, ar4ja-8192-4096,
    ar4ja-6144-4096, ar4ja-5120-4096, ar4ja-32768-16384, ar4ja-24576-16384, ar4ja-20480-16384]
- {id: samples_per_symbol, label: Samples per symbol, dtype: float, default: '5'}
- id: modulation
  label: Modulation
  dtype: enum
  default: 'bpsk'
  options: [bpsk, qpsk, oqpsk]
  option_labels: [BPSK, QPSK, OQPSK]
- {id: rolloff, label: Roll-off, dtype: float, default: '0.35'}
- id: centre
  label: Carrier / symbol rate
  dtype: float
  default: '0'
  hide: ${ 'none' if centre else 'part' }
- {id: search, label: Search / symbol rate, dtype: float, default: '0.41', hide: part}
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
    ${ dwbf._grc.check(dwbf._grc.with_options, code, dwbf.ccsds.receiver, options, samples_per_symbol,
    modulation, rolloff, randomiser, crc, algorithm, marker=marker or None, codewords=codewords,
    frame_length=frame_length or None,
    frame_marker=frame_marker if frame_length else '1ACFFC1D', centre=centre, search=search) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: stream, dtype: complex}

outputs:
- {domain: message, id: out, optional: true}
- {domain: message, id: stats, optional: true}
- {domain: stream, label: bytes, dtype: byte, optional: true}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.ccsds.receiver(${code}, ${samples_per_symbol}, '${modulation}', ${rolloff}, ${randomiser}, ${crc}, ${algorithm}, marker=${marker} or None, codewords=${codewords}, frame_length=${frame_length} or None, frame_marker=${frame_marker} if ${frame_length} else '1ACFFC1D', centre=${centre}, search=${search}, **${options})

documentation: |-
  Turns complex samples of a CCSDS downlink into its frames. It finds the carrier and the timing, and follows Doppler drift. Each good frame leaves as a PDU on "out", and on the stream output "bytes".

  Samples per symbol: the sample rate over the symbol rate. Any number from 2 will do.

  Roll-off: of the sender's root-raised-cosine pulse, from 0.1 to 1. If you do not know it, keep 0.35.

  Carrier / symbol rate: where the signal lies in the samples.

  Search / symbol rate: how far from there the carrier is sought. A low orbit shifts it by up to 25 ppm of its frequency.

  Code: the mission's LDPC code. The markers' spacing tells a wrong choice, and the block then says which fits.

  Randomiser: the sequence that whitens each codeblock. Nearly all missions use that of 255 bits.

  CRC-16: each frame ends in one. A frame whose CRC is wrong is dropped.

  Own marker: 4 to 8 bytes in hex, such as 49E0DCC7. Leave it empty for the standard's.

  Codewords per marker: from 1 to 8.

  Transfer frame length (bytes): 0 if each codeword holds one frame. Otherwise the codewords carry a stream of transfer frames of this length, each after the Transfer frame marker.

  Decoder options: a dictionary, such as {"max_iterations": 100}.

  The port "stats", and a Function Probe on "statistics", give the totals.

file_format: 1
