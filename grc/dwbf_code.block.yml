# SPDX-License-Identifier: GPL-3.0-or-later
# ./run generate writes this from tools/grc/dwbf_code.in.
id: variable_dwbf_code
label: DWBF LDPC Code
category: '[DWBF]'
flags: [show_id, python]

parameters:
- id: kind
  label: Source
  dtype: enum
  default: 'name'
  options: [name, file, nr, wifi, wimax, dvbs2, dvbs2x, dvbt2, ar4ja, ccsds, ft8]
  option_labels: [Built-in name, File, 5G NR, Wi-Fi, WiMAX, DVB-S2, DVB-S2X, DVB-T2, CCSDS AR4JA, CCSDS, FT8]
  hide: part
- id: built_in
  label: Name
  dtype: string
  default: 'eg-1023-781'
  options: [eg-1023-781, regular-816-4-6, eg-255-175, pg-1057-813, peg-1008-504-3, ccsds-8176-7156]
  hide: ${ 'none' if kind == 'name' else 'all' }
- id: wifi
  label: Code
  dtype: string
  default: wifi-648-324
  options: [wifi-648-324, wifi-648-432, wifi-648-486, wifi-648-540, wifi-1296-648, wifi-1296-864, wifi-1296-972,
    wifi-1296-1080, wifi-1944-972, wifi-1944-1296, wifi-1944-1458, wifi-1944-1620]
  option_labels: ['wifi-648-324, rate 1/2', 'wifi-648-432, rate 2/3', 'wifi-648-486, rate 3/4', 'wifi-648-540,
      rate 5/6', 'wifi-1296-648, rate 1/2', 'wifi-1296-864, rate 2/3', 'wifi-1296-972, rate 3/4', 'wifi-1296-1080,
      rate 5/6', 'wifi-1944-972, rate 1/2', 'wifi-1944-1296, rate 2/3', 'wifi-1944-1458, rate 3/4', 'wifi-1944-1620,
      rate 5/6']
  hide: ${ 'none' if kind == 'wifi' else 'all' }
- id: wimax
  label: Code
  dtype: string
  default: wimax-576-288
  options: [wimax-576-288, wimax-576-384a, wimax-576-384b, wimax-576-432a, wimax-576-432b, wimax-576-480,
    wimax-672-336, wimax-672-448a, wimax-672-448b, wimax-672-504a, wimax-672-504b, wimax-672-560, wimax-768-384,
    wimax-768-512a, wimax-768-512b, wimax-768-576a, wimax-768-576b, wimax-768-640, wimax-864-432, wimax-864-576a,
    wimax-864-576b, wimax-864-648a, wimax-864-648b, wimax-864-720, wimax-960-480, wimax-960-640a, wimax-960-640b,
    wimax-960-720a, wimax-960-720b, wimax-960-800, wimax-1056-528, wimax-1056-704a, wimax-1056-704b, wimax-1056-792a,
    wimax-1056-792b, wimax-1056-880, wimax-1152-576, wimax-1152-768a, wimax-1152-768b, wimax-1152-864a,
    wimax-1152-864b, wimax-1152-960, wimax-1248-624, wimax-1248-832a, wimax-1248-832b, wimax-1248-936a,
    wimax-1248-936b, wimax-1248-1040, wimax-1344-672, wimax-1344-896a, wimax-1344-896b, wimax-1344-1008a,
    wimax-1344-1008b, wimax-1344-1120, wimax-1440-720, wimax-1440-960a, wimax-1440-960b, wimax-1440-1080a,
    wimax-1440-1080b, wimax-1440-1200, wimax-1536-768, wimax-1536-1024a, wimax-1536-1024b, wimax-1536-1152a,
    wimax-1536-1152b, wimax-1536-1280, wimax-1632-816, wimax-1632-1088a, wimax-1632-1088b, wimax-1632-1224a,
    wimax-1632-1224b, wimax-1632-1360, wimax-1728-864, wimax-1728-1152a, wimax-1728-1152b, wimax-1728-1296a,
    wimax-1728-1296b, wimax-1728-1440, wimax-1824-912, wimax-1824-1216a, wimax-1824-1216b, wimax-1824-1368a,
    wimax-1824-1368b, wimax-1824-1520, wimax-1920-960, wimax-1920-1280a, wimax-1920-1280b, wimax-1920-1440a,
    wimax-1920-1440b, wimax-1920-1600, wimax-2016-1008, wimax-2016-1344a, wimax-2016-1344b, wimax-2016-1512a,
    wimax-2016-1512b, wimax-2016-1680, wimax-2112-1056, wimax-2112-1408a, wimax-2112-1408b, wimax-2112-1584a,
    wimax-2112-1584b, wimax-2112-1760, wimax-2208-1104, wimax-2208-1472a, wimax-2208-1472b, wimax-2208-1656a,
    wimax-2208-1656b, wimax-2208-1840, wimax-2304-1152, wimax-2304-1536a, wimax-2304-1536b, wimax-2304-1728a,
    wimax-2304-1728b, wimax-2304-1920]
  option_labels: ['wimax-576-288, rate 1/2', 'wimax-576-384a, rate 2/3a', 'wimax-576-384b, rate 2/3b',
    'wimax-576-432a, rate 3/4a', 'wimax-576-432b, rate 3/4b', 'wimax-576-480, rate 5/6', 'wimax-672-336,
      rate 1/2', 'wimax-672-448a, rate 2/3a', 'wimax-672-448b, rate 2/3b', 'wimax-672-504a, rate 3/4a',
    'wimax-672-504b, rate 3/4b', 'wimax-672-560, rate 5/6', 'wimax-768-384, rate 1/2', 'wimax-768-512a,
      rate 2/3a', 'wimax-768-512b, rate 2/3b', 'wimax-768-576a, rate 3/4a', 'wimax-768-576b, rate 3/4b',
    'wimax-768-640, rate 5/6', 'wimax-864-432, rate 1/2', 'wimax-864-576a, rate 2/3a', 'wimax-864-576b,
      rate 2/3b', 'wimax-864-648a, rate 3/4a', 'wimax-864-648b, rate 3/4b', 'wimax-864-720, rate 5/6',
    'wimax-960-480, rate 1/2', 'wimax-960-640a, rate 2/3a', 'wimax-960-640b, rate 2/3b', 'wimax-960-720a,
      rate 3/4a', 'wimax-960-720b, rate 3/4b', 'wimax-960-800, rate 5/6', 'wimax-1056-528, rate 1/2',
    'wimax-1056-704a, rate 2/3a', 'wimax-1056-704b, rate 2/3b', 'wimax-1056-792a, rate 3/4a', 'wimax-1056-792b,
      rate 3/4b', 'wimax-1056-880, rate 5/6', 'wimax-1152-576, rate 1/2', 'wimax-1152-768a, rate 2/3a',
    'wimax-1152-768b, rate 2/3b', 'wimax-1152-864a, rate 3/4a', 'wimax-1152-864b, rate 3/4b', 'wimax-1152-960,
      rate 5/6', 'wimax-1248-624, rate 1/2', 'wimax-1248-832a, rate 2/3a', 'wimax-1248-832b, rate 2/3b',
    'wimax-1248-936a, rate 3/4a', 'wimax-1248-936b, rate 3/4b', 'wimax-1248-1040, rate 5/6', 'wimax-1344-672,
      rate 1/2', 'wimax-1344-896a, rate 2/3a', 'wimax-1344-896b, rate 2/3b', 'wimax-1344-1008a, rate 3/4a',
    'wimax-1344-1008b, rate 3/4b', 'wimax-1344-1120, rate 5/6', 'wimax-1440-720, rate 1/2', 'wimax-1440-960a,
      rate 2/3a', 'wimax-1440-960b, rate 2/3b', 'wimax-1440-1080a, rate 3/4a', 'wimax-1440-1080b, rate
      3/4b', 'wimax-1440-1200, rate 5/6', 'wimax-1536-768, rate 1/2', 'wimax-1536-1024a, rate 2/3a', 'wimax-1536-1024b,
      rate 2/3b', 'wimax-1536-1152a, rate 3/4a', 'wimax-1536-1152b, rate 3/4b', 'wimax-1536-1280, rate
      5/6', 'wimax-1632-816, rate 1/2', 'wimax-1632-1088a, rate 2/3a', 'wimax-1632-1088b, rate 2/3b',
    'wimax-1632-1224a, rate 3/4a', 'wimax-1632-1224b, rate 3/4b', 'wimax-1632-1360, rate 5/6', 'wimax-1728-864,
      rate 1/2', 'wimax-1728-1152a, rate 2/3a', 'wimax-1728-1152b, rate 2/3b', 'wimax-1728-1296a, rate
      3/4a', 'wimax-1728-1296b, rate 3/4b', 'wimax-1728-1440, rate 5/6', 'wimax-1824-912, rate 1/2', 'wimax-1824-1216a,
      rate 2/3a', 'wimax-1824-1216b, rate 2/3b', 'wimax-1824-1368a, rate 3/4a', 'wimax-1824-1368b, rate
      3/4b', 'wimax-1824-1520, rate 5/6', 'wimax-1920-960, rate 1/2', 'wimax-1920-1280a, rate 2/3a', 'wimax-1920-1280b,
      rate 2/3b', 'wimax-1920-1440a, rate 3/4a', 'wimax-1920-1440b, rate 3/4b', 'wimax-1920-1600, rate
      5/6', 'wimax-2016-1008, rate 1/2', 'wimax-2016-1344a, rate 2/3a', 'wimax-2016-1344b, rate 2/3b',
    'wimax-2016-1512a, rate 3/4a', 'wimax-2016-1512b, rate 3/4b', 'wimax-2016-1680, rate 5/6', 'wimax-2112-1056,
      rate 1/2', 'wimax-2112-1408a, rate 2/3a', 'wimax-2112-1408b, rate 2/3b', 'wimax-2112-1584a, rate
      3/4a', 'wimax-2112-1584b, rate 3/4b', 'wimax-2112-1760, rate 5/6', 'wimax-2208-1104, rate 1/2',
    'wimax-2208-1472a, rate 2/3a', 'wimax-2208-1472b, rate 2/3b', 'wimax-2208-1656a, rate 3/4a', 'wimax-2208-1656b,
      rate 3/4b', 'wimax-2208-1840, rate 5/6', 'wimax-2304-1152, rate 1/2', 'wimax-2304-1536a, rate 2/3a',
    'wimax-2304-1536b, rate 2/3b', 'wimax-2304-1728a, rate 3/4a', 'wimax-2304-1728b, rate 3/4b', 'wimax-2304-1920,
      rate 5/6']
  hide: ${ 'none' if kind == 'wimax' else 'all' }
- id: dvbs2
  label: Code
  dtype: string
  default: dvbs2-64800-32400
  options: [dvbs2-64800-16200, dvbs2-64800-21600, dvbs2-64800-25920, dvbs2-64800-32400, dvbs2-64800-38880,
    dvbs2-64800-43200, dvbs2-64800-48600, dvbs2-64800-51840, dvbs2-64800-54000, dvbs2-64800-57600, dvbs2-64800-58320,
    dvbs2-16200-3240, dvbs2-16200-5400, dvbs2-16200-6480, dvbs2-16200-7200, dvbs2-16200-9720, dvbs2-16200-10800,
    dvbs2-16200-11880, dvbs2-16200-12600, dvbs2-16200-13320, dvbs2-16200-14400]
  option_labels: ['dvbs2-64800-16200, rate 1/4', 'dvbs2-64800-21600, rate 1/3', 'dvbs2-64800-25920, rate
      2/5', 'dvbs2-64800-32400, rate 1/2', 'dvbs2-64800-38880, rate 3/5', 'dvbs2-64800-43200, rate 2/3',
    'dvbs2-64800-48600, rate 3/4', 'dvbs2-64800-51840, rate 4/5', 'dvbs2-64800-54000, rate 5/6', 'dvbs2-64800-57600,
      rate 8/9', 'dvbs2-64800-58320, rate 9/10', 'dvbs2-16200-3240, rate 1/4', 'dvbs2-16200-5400, rate
      1/3', 'dvbs2-16200-6480, rate 2/5', 'dvbs2-16200-7200, rate 1/2', 'dvbs2-16200-9720, rate 3/5',
    'dvbs2-16200-10800, rate 2/3', 'dvbs2-16200-11880, rate 3/4', 'dvbs2-16200-12600, rate 4/5', 'dvbs2-16200-13320,
      rate 5/6', 'dvbs2-16200-14400, rate 8/9']
  hide: ${ 'none' if kind == 'dvbs2' else 'all' }
- id: dvbs2x
  label: Code
  dtype: string
  default: dvbs2x-64800-18720
  options: [dvbs2x-64800-18720, dvbs2x-64800-29160, dvbs2x-64800-32400, dvbs2x-64800-34560, dvbs2x-64800-35640,
    dvbs2x-64800-36000, dvbs2x-64800-37440-r104_180, dvbs2x-64800-37440-r26_45, dvbs2x-64800-38880, dvbs2x-64800-40320,
    dvbs2x-64800-41400, dvbs2x-64800-41760, dvbs2x-64800-43200, dvbs2x-64800-44640, dvbs2x-64800-45000,
    dvbs2x-64800-46080, dvbs2x-64800-46800, dvbs2x-64800-47520-r132_180, dvbs2x-64800-47520-r22_30, dvbs2x-64800-48600,
    dvbs2x-64800-50400-r140_180, dvbs2x-64800-50400-r7_9, dvbs2x-64800-55440, dvbs2x-16200-3960, dvbs2x-16200-4320,
    dvbs2x-16200-5040, dvbs2x-16200-7560, dvbs2x-16200-8640, dvbs2x-16200-9360, dvbs2x-16200-11520, dvbs2x-61560-14400,
    dvbs2x-30780-5840, dvbs2x-30780-7920, dvbs2x-30780-10800, dvbs2x-15390-2680, dvbs2x-15390-3960, dvbs2x-14976-3240,
    dvbs2x-14976-4320, dvbs2x-14976-5400]
  option_labels: ['dvbs2x-64800-18720, rate 13/45', 'dvbs2x-64800-29160, rate 9/20', 'dvbs2x-64800-32400,
      rate 90/180', 'dvbs2x-64800-34560, rate 96/180', 'dvbs2x-64800-35640, rate 11/20', 'dvbs2x-64800-36000,
      rate 100/180', 'dvbs2x-64800-37440-r104_180, rate 104/180', 'dvbs2x-64800-37440-r26_45, rate 26/45',
    'dvbs2x-64800-38880, rate 18/30', 'dvbs2x-64800-40320, rate 28/45', 'dvbs2x-64800-41400, rate 23/36',
    'dvbs2x-64800-41760, rate 116/180', 'dvbs2x-64800-43200, rate 20/30', 'dvbs2x-64800-44640, rate 124/180',
    'dvbs2x-64800-45000, rate 25/36', 'dvbs2x-64800-46080, rate 128/180', 'dvbs2x-64800-46800, rate 13/18',
    'dvbs2x-64800-47520-r132_180, rate 132/180', 'dvbs2x-64800-47520-r22_30, rate 22/30', 'dvbs2x-64800-48600,
      rate 135/180', 'dvbs2x-64800-50400-r140_180, rate 140/180', 'dvbs2x-64800-50400-r7_9, rate 7/9',
    'dvbs2x-64800-55440, rate 154/180', 'dvbs2x-16200-3960, rate 11/45', 'dvbs2x-16200-4320, rate 4/15',
    'dvbs2x-16200-5040, rate 14/45', 'dvbs2x-16200-7560, rate 7/15', 'dvbs2x-16200-8640, rate 8/15', 'dvbs2x-16200-9360,
      rate 26/45', 'dvbs2x-16200-11520, rate 32/45', 'dvbs2x-61560-14400, rate 2/9', 'dvbs2x-30780-5840,
      rate 1/5', 'dvbs2x-30780-7920, rate 11/45', 'dvbs2x-30780-10800, rate 1/3', 'dvbs2x-15390-2680,
      rate 1/5', 'dvbs2x-15390-3960, rate 11/45', 'dvbs2x-14976-3240, rate 1/5', 'dvbs2x-14976-4320, rate
      4/15', 'dvbs2x-14976-5400, rate 1/3']
  hide: ${ 'none' if kind == 'dvbs2x' else 'all' }
- id: dvbt2
  label: Code
  dtype: string
  default: dvbt2-64800-32400
  options: [dvbt2-64800-32400, dvbt2-64800-38880, dvbt2-64800-43200, dvbt2-64800-48600, dvbt2-64800-51840,
    dvbt2-64800-54000, dvbt2-16200-3240, dvbt2-16200-5400, dvbt2-16200-6480, dvbt2-16200-7200, dvbt2-16200-9720,
    dvbt2-16200-10800, dvbt2-16200-11880, dvbt2-16200-12600, dvbt2-16200-13320]
  option_labels: ['dvbt2-64800-32400, rate 1/2', 'dvbt2-64800-38880, rate 3/5', 'dvbt2-64800-43200, rate
      2/3', 'dvbt2-64800-48600, rate 3/4', 'dvbt2-64800-51840, rate 4/5', 'dvbt2-64800-54000, rate 5/6',
    'dvbt2-16200-3240, rate 1/4', 'dvbt2-16200-5400, rate 1/3', 'dvbt2-16200-6480, rate 2/5', 'dvbt2-16200-7200,
      rate 1/2', 'dvbt2-16200-9720, rate 3/5', 'dvbt2-16200-10800, rate 2/3', 'dvbt2-16200-11880, rate
      3/4', 'dvbt2-16200-12600, rate 4/5', 'dvbt2-16200-13320, rate 5/6']
  hide: ${ 'none' if kind == 'dvbt2' else 'all' }
- id: ar4ja
  label: Code
  dtype: string
  default: ar4ja-2048-1024
  options: [ar4ja-2048-1024, ar4ja-1536-1024, ar4ja-1280-1024, ar4ja-8192-4096, ar4ja-6144-4096, ar4ja-5120-4096,
    ar4ja-32768-16384, ar4ja-24576-16384, ar4ja-20480-16384]
  option_labels: ['ar4ja-2048-1024, rate 1/2', 'ar4ja-1536-1024, rate 2/3', 'ar4ja-1280-1024, rate 4/5',
    'ar4ja-8192-4096, rate 1/2', 'ar4ja-6144-4096, rate 2/3', 'ar4ja-5120-4096, rate 4/5', 'ar4ja-32768-16384,
      rate 1/2', 'ar4ja-24576-16384, rate 2/3', 'ar4ja-20480-16384, rate 4/5']
  hide: ${ 'none' if kind == 'ar4ja' else 'all' }
- id: ccsds
  label: Code
  dtype: string
  default: ccsds-tc-128-64
  options: [ccsds-tc-128-64, ccsds-tc-256-128, ccsds-tc-512-256, ccsds-8160-7136, ccsds-8176-7156]
  option_labels: ['ccsds-tc-128-64, rate 1/2', 'ccsds-tc-256-128, rate 1/2', 'ccsds-tc-512-256, rate 1/2',
    'ccsds-8160-7136, rate 7/8', 'ccsds-8176-7156, rate 7/8']
  hide: ${ 'none' if kind == 'ccsds' else 'all' }
- id: ft8
  label: Code
  dtype: string
  default: ft8-174-91
  options: [ft8-174-91]
  option_labels: ['ft8-174-91, rate 91/174']
  hide: ${ 'none' if kind == 'ft8' else 'all' }
- id: nr_n
  label: Bits sent, N
  dtype: int
  default: '2000'
  hide: ${ 'none' if kind == 'nr' else 'all' }
- id: nr_k
  label: Information bits, K
  dtype: int
  default: '1000'
  hide: ${ 'none' if kind == 'nr' else 'all' }
- id: nr_version
  label: Redundancy version
  dtype: enum
  default: '0'
  options: ['0', '1', '2', '3']
  option_attributes: {suffix: ['', -rv1, -rv2, -rv3]}
  hide: ${ 'part' if kind == 'nr' else 'all' }
- id: nr_graph
  label: Base graph
  dtype: enum
  default: 'standard'
  options: [standard, '1', '2']
  option_labels: [As the standard chooses, '1', '2']
  option_attributes: {suffix: ['', -bg1, -bg2]}
  hide: ${ 'part' if kind == 'nr' else 'all' }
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
  options: ['None']
  option_labels: [No columns]
  hide: ${ 'part' if puncture is None else 'none' }
- id: shorten
  label: Shortened columns
  dtype: raw
  default: 'None'
  options: ['None']
  option_labels: [No columns]
  hide: ${ 'part' if shorten is None else 'none' }
- id: format
  label: Format
  dtype: raw
  default: 'None'
  options: ['None']
  option_labels: [From the file]
  hide: ${ 'part' if kind == 'file' else 'all' }
- id: transpose
  label: Transpose
  dtype: raw
  default: 'None'
  options: ['None', 'False', 'True']
  option_labels: [From the file, 'No', 'Yes']
  hide: ${ 'part' if kind == 'file' else 'all' }
- id: z
  label: Circulant size z
  dtype: raw
  default: 'None'
  options: ['None']
  option_labels: [From the file]
  hide: ${ 'part' if kind == 'file' else 'all' }
- id: variable
  label: Variable
  dtype: raw
  default: 'None'
  options: ['None']
  option_labels: [From the file]
  hide: ${ 'part' if kind == 'file' else 'all' }
- id: index_base
  label: Index base
  dtype: raw
  default: 'None'
  options: ['None']
  option_labels: [From the file]
  hide: ${ 'part' if kind == 'file' else 'all' }
- id: columns
  label: Columns
  dtype: raw
  default: 'None'
  options: ['None']
  option_labels: [From the file]
  hide: ${ 'part' if kind == 'file' else 'all' }
- id: labels
  label: Labels
  dtype: raw
  default: 'None'
  options: ['None', '"row"', '"column"', '"both"', '"none"']
  option_labels: [Default, First row, First column, Both, Neither]
  hide: ${ 'part' if kind == 'file' else 'all' }
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf._grc.code, kind, {'name': built_in, 'file': path, 'wifi': wifi,
    'wimax': wimax, 'dvbs2': dvbs2, 'dvbs2x': dvbs2x, 'dvbt2': dvbt2, 'ar4ja':
    ar4ja, 'ccsds': ccsds, 'ft8': ft8}, (nr_n, nr_k, nr_version.suffix,
    nr_graph.suffix), {'format': format, 'transpose': transpose, 'z': z,
    'variable': variable, 'index_base': index_base, 'columns': columns,
    'labels': labels}, info_positions=info_positions, puncture=puncture,
    shorten=shorten) }
  default: dwbf._grc.verdict
  hide: all
value: >-
    ${ dwbf._grc.value(dwbf._grc.code, kind, {'name': built_in, 'file': path, 'wifi': wifi,
    'wimax': wimax, 'dvbs2': dvbs2, 'dvbs2x': dvbs2x, 'dvbt2': dvbt2, 'ar4ja':
    ar4ja, 'ccsds': ccsds, 'ft8': ft8}, (nr_n, nr_k, nr_version.suffix,
    nr_graph.suffix), {'format': format, 'transpose': transpose, 'z': z,
    'variable': variable, 'index_base': index_base, 'columns': columns,
    'labels': labels}, info_positions=info_positions, puncture=puncture,
    shorten=shorten) }

templates:
  imports: from gnuradio import dwbf
  var_make: |-
    <%
        names = ['info_positions', 'puncture', 'shorten']
        if kind == 'file':
            names += ['format', 'transpose', 'z', 'variable', 'index_base', 'columns', 'labels']
        if kind == 'nr':
            source = f"'nr-%d-%d{nr_version.suffix}{nr_graph.suffix}' % ({nr_n}, {nr_k})"
        else:
            source = context[{'name': 'built_in', 'file': 'path'}.get(kind, kind)]
        given = ''.join(f', {name}={context[name]}' for name in names if context[name] not in ('None', ''))
    %>\
    self.${id} = ${id} = dwbf.code(${source}${given})

documentation: |-
  A parity-check matrix with its encoder. Other blocks can use its sizes: with the ID "code", code.n is the bits sent per frame, code.k the information bits, and code.rate their ratio. GRC does not re-evaluate code.rate when a slider moves, so keep it in a Variable block if an expression also uses a slider.

  Source: a standard, a built-in name or a file. A standard's codes have its own bit order, puncturing and shortening. DVB's outer BCH code and 5G's CRC and interleaver are not included.

  Name: any that "dwbf info --codes" lists, or regular-N-DV-DC, peg-N-M-DV or array-P-J-K.

  File: alist, a shift table, dense text, CSV, index lists, MatrixMarket, .npy, .npz, .mat or .pchk. The content decides how it is read. If it is ambiguous, the console names the field that settles it.

  Information positions: a rule, or a list of columns. For a file, the default is that of GNU Radio's LDPC Encoder Definition up to 8192 columns, and "first" beyond. A matrix that looks like a standard's has no default: choose First for a sender that follows the standard. For the LDPC Encoder Definition (via Parity Check), choose Last.

  Punctured columns are computed but not sent. Shortened ones are zero and not sent. Give a list or a range, counting from 0.

file_format: 1
