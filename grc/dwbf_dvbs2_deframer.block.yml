# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_dvbs2_deframer
label: DWBF LDPC DVB-S2 Deframer
category: '[DWBF]/Standards'
flags: [python]

parameters:
- id: modcod
  label: MODCOD
  dtype: string
  default: 'tags'
  options: [tags, qpsk-1/4, qpsk-1/3, qpsk-2/5, qpsk-1/2, qpsk-3/5, qpsk-2/3, qpsk-3/4, qpsk-4/5,
    qpsk-5/6, qpsk-8/9, qpsk-9/10, 8psk-3/5, 8psk-2/3, 8psk-3/4, 8psk-5/6, 8psk-8/9,
    8psk-9/10, 16apsk-2/3, 16apsk-3/4, 16apsk-4/5, 16apsk-5/6, 16apsk-8/9, 16apsk-9/10,
    32apsk-3/4, 32apsk-4/5, 32apsk-5/6, 32apsk-8/9, 32apsk-9/10]
  option_labels: [From tags, QPSK 1/4, QPSK 1/3, QPSK 2/5, QPSK 1/2, QPSK 3/5, QPSK 2/3, QPSK 3/4, QPSK
    4/5, QPSK 5/6, QPSK 8/9, QPSK 9/10, 8PSK 3/5, 8PSK 2/3, 8PSK 3/4, 8PSK 5/6, 8PSK 8/9, 8PSK
    9/10, 16APSK 2/3, 16APSK 3/4, 16APSK 4/5, 16APSK 5/6, 16APSK 8/9, 16APSK 9/10, 32APSK 3/4,
    32APSK 4/5, 32APSK 5/6, 32APSK 8/9, 32APSK 9/10]
- id: short
  label: Frame size
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Normal, Short]
  hide: ${ 'all' if modcod == 'tags' else 'none' }
- id: stream
  label: Input stream
  dtype: raw
  default: 'None'
  options: ['None']
  option_labels: [The first]
  hide: ${ 'part' if stream is None else 'none' }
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
    ${ dwbf._grc.check(dwbf._grc.with_options, 1 if modcod == 'tags' else modcod,
    dwbf.dvbs2.deframer, options, short or modcod == 'tags', algorithm, stream=stream) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: stream, dtype: complex}

outputs:
- {label: ts, domain: stream, dtype: byte, optional: true}
- {domain: message, id: frames, optional: true}
- {domain: message, id: stats, optional: true}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.dvbs2.deframer(${ 'None' if modcod == repr('tags') else modcod }, ${short}, ${algorithm}, stream=${stream}, **${options})

documentation: |-
  Turns the data symbols of DVB-S2 frames, at any level, into the transport stream: demapping, LDPC, BCH, descrambling and packets.

  MODCOD: "From tags" follows the XFECFRAME tags of gr-dvbs2rx's PL Sync block with ACM/VCM on. Without tags, the first symbol must start a frame.

  Input stream: the one of a multistream signal whose packets come out.

  Decoder options: a dictionary, such as {"max_iterations": 25}.

  The port "frames" gives each good baseband frame, also of generic streams. The port "stats", and a Function Probe on "statistics", give the totals and the SNR.

file_format: 1
