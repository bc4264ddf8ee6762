# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_dwbf_code
label: DWBF Code
category: '[DWBF]'
flags: [show_id, python]

parameters:
- id: kind
  label: Source
  dtype: enum
  default: 'name'
  options: [name, file]
  option_labels: [Built-in name, File]
  hide: part
- id: built_in
  label: Name
  dtype: string
  default: 'eg-1023-781'
  options: [eg-1023-781, regular-816-4-6, eg-255-175, pg-1057-813, peg-1008-504-3, ccsds-8176-7156]
  hide: ${ 'none' if kind == 'name' else 'all' }
- id: path
  label: File
  dtype: file_open
  default: ''
  hide: ${ 'none' if kind == 'file' else 'all' }
- id: info_positions
  label: Information positions
  dtype: raw
  default: 'None'
  options: ['None', '"gnuradio"', '"first"', '"last"']
  option_labels: [Default, As the LDPC Encoder Definition, First, Last]
  hide: ${ 'part' if info_positions is None else 'none' }
- id: puncture
  label: Punctured columns
  dtype: raw
  default: 'None'
  hide: ${ 'part' if puncture is None else 'none' }
- id: shorten
  label: Shortened columns
  dtype: raw
  default: 'None'
  hide: ${ 'part' if shorten is None else 'none' }
- id: format
  label: Format
  dtype: raw
  default: 'None'
  hide: ${ 'part' if kind == 'file' else 'all' }
- id: transpose
  label: Transpose
  dtype: raw
  default: 'None'
  hide: ${ 'part' if kind == 'file' else 'all' }
- id: z
  label: Circulant size z
  dtype: raw
  default: 'None'
  hide: ${ 'part' if kind == 'file' else 'all' }
- id: variable
  label: Variable
  dtype: raw
  default: 'None'
  hide: ${ 'part' if kind == 'file' else 'all' }
- id: index_base
  label: Index base
  dtype: raw
  default: 'None'
  hide: ${ 'part' if kind == 'file' else 'all' }
- id: columns
  label: Columns
  dtype: raw
  default: 'None'
  hide: ${ 'part' if kind == 'file' else 'all' }
value: >-
  ${ dwbf.code(built_in if kind == 'name' else path, info_positions=info_positions,
  puncture=puncture, shorten=shorten, **({} if kind == 'name' else dict(format=format,
  transpose=transpose, z=z, variable=variable, index_base=index_base, columns=columns))) }

asserts:
- ${ kind == 'name' or len(path) > 0 }

templates:
  imports: from gnuradio import dwbf
  var_make: |-
    <%
        names = ['info_positions', 'puncture', 'shorten']
        if kind == 'file':
            names += ['format', 'transpose', 'z', 'variable', 'index_base', 'columns']
        given = ''.join(f', {name}={context[name]}' for name in names if context[name] not in ('None', ''))
    %>\
    self.${id} = ${id} = dwbf.code(${built_in if kind == 'name' else path}${given})

documentation: |-
  A parity-check matrix with its encoder. Other blocks can use its sizes: with the ID "code", code.n is the bits sent per frame, code.k the information bits, and code.rate their ratio. To use one of them together with a slider, first put it in a Variable block: GRC cannot follow a dot at run time.

  Name: one from the menu, or eg-N-K, pg-N-K, regular-N-DV-DC, peg-N-M-DV or array-P-J-K.

  File: alist, a shift table, dense text, CSV, index lists, MatrixMarket, .npy, .npz, .mat or .pchk. The content decides how it is read. If it is ambiguous, the console names the field that settles it.

  Information positions: a rule, or a list of columns. The default is that of GNU Radio's LDPC Encoder Definition up to 8192 columns, and "first" beyond. For the LDPC Encoder Definition (via Parity Check), choose Last.

  Punctured columns are computed but not sent. Shortened ones are zero and not sent. Give a list or a range, counting from 0.

file_format: 1
