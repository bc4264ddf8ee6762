# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_stream_decoder
label: DWBF LDPC Stream Decoder
category: '[DWBF]'
flags: [python]

parameters:
- id: decoder
  label: Decoder
  dtype: raw
  default: 'decoder'
- id: input_type
  label: Input type
  dtype: enum
  default: 'float'
  options: [float, int8]
  option_labels: [Float, Signed byte]
  option_attributes: {port: [float, byte]}
  hide: part
- id: packed
  label: Packed bytes
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: drop_failed
  label: Drop failed frames
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: frame_tag
  label: Frame-start tag
  dtype: string
  default: ''
  hide: ${ 'none' if frame_tag else 'part' }
- id: code_tag
  label: Code tag
  dtype: string
  default: ''
  hide: ${ 'none' if code_tag else 'part' }
- id: soft_output
  label: Soft output
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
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
    ${ dwbf._grc.check(dwbf._grc.with_sliders, decoder, dwbf.stream_decoder, max_iterations,
    alpha, soft_output, stats_period=stats_period, code_tag=code_tag) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: stream, dtype: '${ input_type.port }'}
- {domain: message, id: set, optional: true}

outputs:
- {domain: stream, dtype: byte}
- {domain: stream, label: soft, dtype: float, hide: '${ not soft_output }'}
- {domain: message, id: stats, optional: true}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.stream_decoder(${decoder}, '${input_type}', ${packed}, ${drop_failed}, ${frame_tag}, ${stats_period}, ${code_tag})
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
  Soft values in, positive for bit 1; information bits out. It decodes all waiting frames side by side and holds none back, so it is faster than the FEC Extended Decoder.

  Each frame is tagged "converged" and "iterations". Upstream tags move to their place in the output.

  Decoder: the ID of a DWBF LDPC Decoder Definition with Parallelism 0.

  Frame-start tag: if given, a frame starts at each tag with this key, and what comes before the first is dropped.

  Code tag: for a code that changes from frame to frame. Decoder is then a dictionary, such as {"a": decoder_a, "b": decoder_b}. A tag with this key starts a frame and names its decoder, until the next such tag. Frames of an unknown code are counted and left out.

  Soft output: a second port, with each frame's code.n decisions and their reliabilities, in the input's sign and scale.

  Max iterations, Alpha: type a number or a slider's ID to replace the decoder's own value, also while the flowgraph runs.

  The port "set" takes a dictionary of decoder options. The port "stats" gives the totals of frames, failed, rescued and iterations.

file_format: 1
