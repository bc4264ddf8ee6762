# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_pdu_decoder
label: DWBF LDPC PDU Decoder
category: '[DWBF]'
flags: [python]

parameters:
- id: decoder
  label: Decoder
  dtype: raw
  default: 'decoder'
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
- id: code_tag
  label: Code key
  dtype: string
  default: ''
  hide: ${ 'none' if code_tag else 'part' }
- id: max_iterations
  label: Max iterations
  dtype: raw
  default: 'None'
  options: ['None']
  option_labels: [The decoder's own]
  hide: ${ 'part' if max_iterations is None else 'none' }
- id: alpha
  label: Alpha
  dtype: raw
  default: 'None'
  options: ['None']
  option_labels: [The decoder's own]
  hide: ${ 'part' if alpha is None else 'none' }
- id: stats_period
  label: Statistics period (s)
  dtype: float
  default: '1.0'
  hide: part
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf._grc.with_sliders, decoder, dwbf.pdu_decoder, max_iterations, alpha,
    stats_period=stats_period, code_tag=code_tag) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: message, id: in}
- {domain: message, id: set, optional: true}

outputs:
- {domain: message, id: out}
- {domain: message, id: fail, optional: true}
- {domain: message, id: stats, optional: true}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.pdu_decoder(${decoder}, ${raw}, ${stats_period}, ${code_tag}, ${crc})
    % if max_iterations != 'None':
    self.${id}.set_max_iterations(${max_iterations})
    % endif
    % if alpha != 'None':
    self.${id}.set_alpha(${alpha})
    % endif
  callbacks:
  - set_max_iterations(${max_iterations})
  - set_alpha(${alpha})

documentation: |-
  Turns a PDU of floats, positive for bit 1, back into the bytes that the DWBF LDPC PDU Encoder took. It adds "converged", "iterations" and "corrected_bits" to the metadata. A PDU that is malformed or does not decode goes to "fail" with a "reason".

  Raw: expect no length, CRC or padding, as in other people's signals, and give all information bits.

  CRC-32: as in the encoder. Without it, a wrong payload can pass as good.

  Code key: for a code that changes from PDU to PDU. Decoder is then a dictionary, such as {"a": decoder_a, "b": decoder_b}, and this entry of the metadata names the one to use.

  Max iterations, Alpha: type a number or a slider's ID to replace the decoder's own value, also while the flowgraph runs.

  The port "set" takes a dictionary of decoder options. The port "stats" gives the statistics.

file_format: 1
