# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_pdu_encoder
label: DWBF LDPC PDU Encoder
category: '[DWBF]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: 'code'
- id: raw
  label: Raw
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: crc
  label: CRC-32
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if raw else 'part' if crc else 'none' }
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf.pdu_encoder, code) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: message, id: in}

outputs:
- {domain: message, id: out}
- {domain: message, id: fail, optional: true}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.pdu_encoder(${code}, ${raw}, ${crc})

documentation: |-
  Turns a PDU of any number of bytes into as many codewords as it needs, one bit per byte. Metadata is kept.

  Raw: add no length, CRC or padding. The bytes must then fill whole codewords.

  CRC-32: lets the decoder tell a wrong payload. Turn it off only for a decoder that expects none.

  Anything else goes to "fail" with a "reason".

file_format: 1
