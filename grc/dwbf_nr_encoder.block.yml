# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_nr_encoder
label: DWBF LDPC 5G Encoder
category: '[DWBF]/Standards'
flags: [python]

parameters:
- {id: size, label: Payload bits (A), dtype: int, default: '3824'}
- {id: rate, label: Signalled rate (R), dtype: float, default: '0.5'}
- {id: length, label: Bits sent (G), dtype: int, default: '7680'}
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
- {id: transmissions, label: Transmissions, dtype: int, default: '1'}
- id: timeout
  label: Timeout (s)
  dtype: raw
  default: '1.0'
  hide: ${ 'part' if transmissions > 1 else 'all' }
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf.nr.pdu_encoder, size, rate, length, qm, layers, buffer_limit,
    processes, transmissions, timeout) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: message, id: in}
- {domain: message, id: ack, optional: true}

outputs:
- {domain: message, id: out}
- {domain: message, id: fail, optional: true}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.nr.pdu_encoder(${size}, ${rate}, ${length}, ${qm}, ${layers}, ${buffer_limit}, ${processes}, ${transmissions}, ${timeout})

documentation: |-
  Turns a PDU of A / 8 bytes into one transmission of a 5G transport block: G bits, one a byte, interleaved and not scrambled.

  Transmissions: with 1, the metadata's "rv", "harq_process" and "new_data" say what to send. With more, it sets those itself, and repeats each payload until the port "ack" hears from the DWBF 5G Decoder that it has arrived.

  Timeout: a transmission that has no answer for so long counts as lost, and is repeated. Raise it if your link takes longer to answer; None waits for ever.

  The metadata may replace "size", "rate", "qm", "layers" and "buffer", and "length".

file_format: 1
