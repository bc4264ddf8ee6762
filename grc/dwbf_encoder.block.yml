# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_dwbf_encoder_def
label: DWBF LDPC Encoder Definition
category: '[DWBF]'
flags: [show_id, python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: 'code'
- id: ndim
  label: Parallelism
  dtype: enum
  default: '0'
  options: ['0', '1', '2']
  hide: ${ 'part' if ndim == '0' else 'none' }
- id: dim1
  label: Dimension 1
  dtype: int
  default: '1'
  hide: ${ 'all' if ndim == '0' else 'none' }
- id: dim2
  label: Dimension 2
  dtype: int
  default: '4'
  hide: ${ 'none' if ndim == '2' else 'all' }
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf._grc.encoder, code, (ndim, dim1, dim2)) }
  default: dwbf._grc.verdict
  hide: all
value: ${ dwbf._grc.value(dwbf._grc.encoder, code, (ndim, dim1, dim2)) }

asserts:
- ${ dim1 > 0 }
- ${ dim2 > 0 }

templates:
  imports: from gnuradio import dwbf
  var_make: |-
    % if ndim == '0':
    self.${id} = ${id} = dwbf.encoder(${code})
    % elif ndim == '1':
    self.${id} = ${id} = [dwbf.encoder(${code}) for _ in [None] * (${dim1})]
    % else:
    self.${id} = ${id} = [[dwbf.encoder(${code}) for _ in [None] * (${dim2})] for _ in [None] * (${dim1})]
    % endif

documentation: |-
  A systematic LDPC encoder for the FEC Extended Encoder, the tagged encoder and the async encoder. It takes code.k bits and gives code.n, one per byte.

  Code: the ID of a DWBF LDPC Code block.

  Parallelism 0 gives one object. 1 gives a list, for the threaded FEC Extended blocks. 2 gives a list of lists, for the BER Curve Gen. block.

file_format: 1
