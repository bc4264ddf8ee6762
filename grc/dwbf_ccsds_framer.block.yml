# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_ccsds_framer
label: DWBF LDPC CCSDS Framer
category: '[DWBF]/Standards'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: string
  default: 'ar4ja-2048-1024'
  options: [ccsds-8160-7136, ar4ja-2048-1024, ar4ja-1536-1024, ar4ja-1280-1024, ar4ja-8192-4096,
    ar4ja-6144-4096, ar4ja-5120-4096, ar4ja-32768-16384, ar4ja-24576-16384, ar4ja-20480-16384]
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
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf.ccsds.framer, code, randomiser, crc) }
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
    dwbf.ccsds.framer(${code}, ${randomiser}, ${crc})

documentation: |-
  Turns a PDU of K / 8 bytes into a PDU of the marker and the randomised codeword, one bit a byte. With CRC-16 it takes two bytes fewer, and appends the CRC.

  A PDU of another length goes to "fail" with a "reason".

file_format: 1
