# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_nr_decoder
label: DWBF LDPC 5G Decoder
category: '[DWBF]/Standards'
flags: [python]

parameters:
- {id: size, label: Payload bits (A), dtype: int, default: '3824'}
- {id: rate, label: Signalled rate (R), dtype: float, default: '0.5'}
- id: qm
  label: Modulation
  dtype: int
  default: '2'
  options: ['1', '2', '4', '6', '8', '10']
  option_labels: [BPSK, QPSK, 16QAM, 64QAM, 256QAM, 1024QAM]
- {id: layers, label: Layers, dtype: int, default: '1', hide: part}
- {id: buffer_limit, label: Buffer limit (Ncb), dtype: raw, default: 'None', options: ['None'],
  option_labels: [No limit], hide: part}
- {id: processes, label: HARQ processes, dtype: int, default: '16'}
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
    ${ dwbf._grc.check(dwbf._grc.with_options, size, dwbf.nr.pdu_decoder, options, rate, qm,
    layers, buffer_limit, processes, algorithm) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}
- {domain: message, id: ack, optional: true}
- {domain: message, id: fail, optional: true}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.nr.pdu_decoder(${size}, ${rate}, ${qm}, ${layers}, ${buffer_limit}, ${processes}, ${algorithm}, **${options})

documentation: |-
  Combines the transmissions of 5G transport blocks, each a PDU of floats that are positive for bit 1, and gives each payload's bytes once its CRC holds.

  Payload bits, Signalled rate, Modulation, Layers and Buffer limit must be the encoder's.

  The metadata gives "rv", "harq_process" and "ndi", the bit that toggles with each new payload. It may also replace "size", "rate", "qm", "layers" and "buffer".

  The port "ack" answers each transmission with its metadata and the flag "ack".

file_format: 1
