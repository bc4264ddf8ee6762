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
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf.ccsds.framer, code, randomiser, crc, marker=marker or None, codewords=codewords,
    frame_length=frame_length or None,
    frame_marker=frame_marker if frame_length else '1ACFFC1D') }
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
    dwbf.ccsds.framer(${code}, ${randomiser}, ${crc}, marker=${marker} or None, codewords=${codewords}, frame_length=${frame_length} or None, frame_marker=${frame_marker} if ${frame_length} else '1ACFFC1D')

documentation: |-
  Turns a PDU of each frame's bytes into PDUs of the marker and the randomised codewords, one bit a byte. A PDU of another length goes to "fail" with a "reason". An empty PDU sends a codeblock that is not yet full.

  Code: the mission's LDPC code.

  Randomiser: the sequence that whitens each codeblock. Nearly all missions use that of 255 bits.

  CRC-16: each frame ends in one. The block appends it, so give two bytes fewer.

  Own marker: 2 to 8 bytes in hex, such as 49E0DCC7. Leave it empty for the standard's.

  Codewords per marker: from 1 to 8.

  Transfer frame length (bytes): 0 if each codeword holds one frame. Otherwise the codewords carry a stream of transfer frames of this length, each after the Transfer frame marker.

file_format: 1
