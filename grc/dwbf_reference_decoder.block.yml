# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_reference_decoder
label: DWBF Reference Decoder
category: '[DWBF]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: 'code'
- id: algorithm
  label: Algorithm
  dtype: enum
  default: 'M2-DWBF-B'
  options:
    [M2-DWBF-B, M1-DWBF-B, S-DWBF-B, FS-DWBF-B, AT-DWBF-B, M2-DWBF-F, M1-DWBF-F, S-DWBF-F,
    FS-DWBF-F, AT-DWBF-F, M2-DWBF-A, M1-DWBF-A, S-DWBF-A, FS-DWBF-A, AT-DWBF-A, M2-Gallager,
    M1-Gallager, Gallager, FS-Gallager, AT-Gallager, M2-WBF, M1-WBF, WBF, FS-WBF, AT-WBF,
    M2-MWBF, M1-MWBF, MWBF, FS-MWBF, AT-MWBF, M2-IMWBF, M1-IMWBF, IMWBF, FS-IMWBF, AT-IMWBF,
    M2-RRWBF, M1-RRWBF, RRWBF, FS-RRWBF, AT-RRWBF, M2-GDBF, M1-GDBF, GDBF, FS-GDBF, AT-GDBF,
    M2-NGDBF, M1-NGDBF, NGDBF, FS-NGDBF, AT-NGDBF, AMWBF, ATBF, PWBF, IPWBF, HGDBF, M-NGDBF,
    PGDBF, TBBF, GDBF-momentum, NMS, NMS-layered, SPA]
  option_attributes:
    uses:
    - alpha alpha_by_weight threshold theta eta break_loops hard rescue rescue_iterations  # M2-DWBF-B
    - alpha alpha_by_weight threshold eta break_loops hard rescue rescue_iterations  # M1-DWBF-B
    - alpha alpha_by_weight eta break_loops hard rescue rescue_iterations  # S-DWBF-B
    - alpha alpha_by_weight threshold eta break_loops hard rescue rescue_iterations  # FS-DWBF-B
    - alpha alpha_by_weight eta break_loops hard rescue rescue_iterations  # AT-DWBF-B
    - alpha alpha_by_weight threshold theta eta break_loops hard rescue rescue_iterations  # M2-DWBF-F
    - alpha alpha_by_weight threshold eta break_loops hard rescue rescue_iterations  # M1-DWBF-F
    - alpha alpha_by_weight eta break_loops hard rescue rescue_iterations  # S-DWBF-F
    - alpha alpha_by_weight threshold eta break_loops hard rescue rescue_iterations  # FS-DWBF-F
    - alpha alpha_by_weight eta break_loops hard rescue rescue_iterations  # AT-DWBF-F
    - alpha alpha_by_weight threshold theta eta break_loops hard rescue rescue_iterations  # M2-DWBF-A
    - alpha alpha_by_weight threshold eta break_loops hard rescue rescue_iterations  # M1-DWBF-A
    - alpha alpha_by_weight eta break_loops hard rescue rescue_iterations  # S-DWBF-A
    - alpha alpha_by_weight threshold eta break_loops hard rescue rescue_iterations  # FS-DWBF-A
    - alpha alpha_by_weight eta break_loops hard rescue rescue_iterations  # AT-DWBF-A
    - threshold theta break_loops hard rescue rescue_iterations  # M2-Gallager
    - threshold break_loops hard rescue rescue_iterations  # M1-Gallager
    - break_loops hard rescue rescue_iterations  # Gallager
    - threshold break_loops hard rescue rescue_iterations  # FS-Gallager
    - break_loops hard rescue rescue_iterations  # AT-Gallager
    - threshold theta break_loops hard rescue rescue_iterations  # M2-WBF
    - threshold break_loops hard rescue rescue_iterations  # M1-WBF
    - break_loops hard rescue rescue_iterations  # WBF
    - threshold break_loops hard rescue rescue_iterations  # FS-WBF
    - break_loops hard rescue rescue_iterations  # AT-WBF
    - alpha threshold theta break_loops hard rescue rescue_iterations  # M2-MWBF
    - alpha threshold break_loops hard rescue rescue_iterations  # M1-MWBF
    - alpha break_loops hard rescue rescue_iterations  # MWBF
    - alpha threshold break_loops hard rescue rescue_iterations  # FS-MWBF
    - alpha break_loops hard rescue rescue_iterations  # AT-MWBF
    - alpha threshold theta break_loops hard rescue rescue_iterations  # M2-IMWBF
    - alpha threshold break_loops hard rescue rescue_iterations  # M1-IMWBF
    - alpha break_loops hard rescue rescue_iterations  # IMWBF
    - alpha threshold break_loops hard rescue rescue_iterations  # FS-IMWBF
    - alpha break_loops hard rescue rescue_iterations  # AT-IMWBF
    - threshold theta break_loops hard rescue rescue_iterations  # M2-RRWBF
    - threshold break_loops hard rescue rescue_iterations  # M1-RRWBF
    - break_loops hard rescue rescue_iterations  # RRWBF
    - threshold break_loops hard rescue rescue_iterations  # FS-RRWBF
    - break_loops hard rescue rescue_iterations  # AT-RRWBF
    - alpha threshold theta break_loops hard rescue rescue_iterations amplitude  # M2-GDBF
    - alpha threshold break_loops hard rescue rescue_iterations amplitude  # M1-GDBF
    - alpha break_loops hard rescue rescue_iterations amplitude  # GDBF
    - alpha threshold break_loops hard rescue rescue_iterations amplitude  # FS-GDBF
    - alpha break_loops hard rescue rescue_iterations amplitude  # AT-GDBF
    - alpha threshold theta break_loops hard rescue rescue_iterations seed amplitude sigma perturbation attempts  # M2-NGDBF
    - alpha threshold break_loops hard rescue rescue_iterations seed amplitude sigma perturbation attempts  # M1-NGDBF
    - alpha break_loops hard rescue rescue_iterations seed amplitude sigma perturbation attempts  # NGDBF
    - alpha threshold break_loops hard rescue rescue_iterations seed amplitude sigma perturbation attempts  # FS-NGDBF
    - alpha break_loops hard rescue rescue_iterations seed amplitude sigma perturbation attempts  # AT-NGDBF
    - alpha break_loops hard rescue rescue_iterations  # AMWBF
    - threshold hard rescue rescue_iterations  # ATBF
    - alpha threshold break_loops hard rescue rescue_iterations  # PWBF
    - alpha threshold break_loops hard rescue rescue_iterations bootstrap undelayed  # IPWBF
    - alpha threshold hard rescue rescue_iterations seed amplitude escape_threshold  # HGDBF
    - alpha threshold hard rescue rescue_iterations seed amplitude sigma perturbation decay smoothing attempts  # M-NGDBF
    - hard rescue rescue_iterations seed probability  # PGDBF
    - hard rescue rescue_iterations  # TBBF
    - alpha threshold hard rescue rescue_iterations seed amplitude probability momentum  # GDBF-momentum
    - alpha hard  # NMS
    - alpha hard  # NMS-layered
    - amplitude sigma llr  # SPA
- id: max_iterations
  label: Max iterations
  dtype: raw
  default: 'None'
  hide: ${ 'part' if max_iterations in (None, 'None') else 'none' }
- id: alpha
  label: Alpha
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'alpha' not in algorithm.uses.split() else 'part' if alpha in (None, 'None') else 'none' }
- id: alpha_by_weight
  label: Alpha by weight
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'alpha_by_weight' not in algorithm.uses.split() else 'part' if alpha_by_weight in (None, 'None') else 'none' }
- id: threshold
  label: Threshold
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'threshold' not in algorithm.uses.split() else 'part' if threshold in (None, 'None') else 'none' }
- id: theta
  label: Theta
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'theta' not in algorithm.uses.split() else 'part' if theta in (None, 'None') else 'none' }
- id: eta
  label: Eta
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'eta' not in algorithm.uses.split() else 'part' if eta in (None, 'None') else 'none' }
- id: break_loops
  label: Break loops
  dtype: raw
  default: 'None'
  options: ['None', 'True', 'False']
  option_labels: [Default, 'Yes', 'No']
  hide: ${ 'all' if 'break_loops' not in algorithm.uses.split() else 'part' if break_loops in (None, 'None') else 'none' }
- id: hard
  label: Hard
  dtype: raw
  default: 'None'
  options: ['None', 'True', 'False']
  option_labels: [Default, 'Yes', 'No']
  hide: ${ 'all' if 'hard' not in algorithm.uses.split() else 'part' if hard in (None, 'None') else 'none' }
- id: precision
  label: Precision
  dtype: raw
  default: 'None'
  options: ['None', '"fixed"', '"float"']
  option_labels: [Default, fixed, float]
  hide: ${ 'part' if precision in (None, 'None') else 'none' }
- id: rescue
  label: Rescue
  dtype: raw
  default: 'None'
  options: ['None', 'True', 'False']
  option_labels: [Default, 'Yes', 'No']
  hide: ${ 'all' if 'rescue' not in algorithm.uses.split() else 'part' if rescue in (None, 'None') else 'none' }
- id: rescue_iterations
  label: Rescue iterations
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'rescue_iterations' not in algorithm.uses.split() else 'part' if rescue_iterations in (None, 'None') else 'none' }
- id: seed
  label: Seed
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'seed' not in algorithm.uses.split() else 'part' if seed in (None, 'None') else 'none' }
- id: amplitude
  label: Amplitude
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'amplitude' not in algorithm.uses.split() else 'part' if amplitude in (None, 'None') else 'none' }
- id: sigma
  label: Sigma
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'sigma' not in algorithm.uses.split() else 'part' if sigma in (None, 'None') else 'none' }
- id: llr
  label: LLR input
  dtype: raw
  default: 'None'
  options: ['None', 'True', 'False']
  option_labels: [Default, 'Yes', 'No']
  hide: ${ 'all' if 'llr' not in algorithm.uses.split() else 'part' if llr in (None, 'None') else 'none' }
- id: perturbation
  label: Perturbation
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'perturbation' not in algorithm.uses.split() else 'part' if perturbation in (None, 'None') else 'none' }
- id: decay
  label: Decay
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'decay' not in algorithm.uses.split() else 'part' if decay in (None, 'None') else 'none' }
- id: smoothing
  label: Smoothing
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'smoothing' not in algorithm.uses.split() else 'part' if smoothing in (None, 'None') else 'none' }
- id: attempts
  label: Attempts
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'attempts' not in algorithm.uses.split() else 'part' if attempts in (None, 'None') else 'none' }
- id: probability
  label: Probability
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'probability' not in algorithm.uses.split() else 'part' if probability in (None, 'None') else 'none' }
- id: momentum
  label: Momentum
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'momentum' not in algorithm.uses.split() else 'part' if momentum in (None, 'None') else 'none' }
- id: escape_threshold
  label: Escape threshold
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'escape_threshold' not in algorithm.uses.split() else 'part' if escape_threshold in (None, 'None') else 'none' }
- id: bootstrap
  label: Bootstrap
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'bootstrap' not in algorithm.uses.split() else 'part' if bootstrap in (None, 'None') else 'none' }
- id: undelayed
  label: Undelayed
  dtype: raw
  default: 'None'
  hide: ${ 'all' if 'undelayed' not in algorithm.uses.split() else 'part' if undelayed in (None, 'None') else 'none' }

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: byte}

templates:
  imports: from gnuradio import dwbf
  make: |-
    <%
        names = ['max_iterations', 'precision'] + algorithm.uses.split()
        given = ''.join(f', {name}={context[name]}' for name in names if context[name] not in ('None', ''))
    %>\
    dwbf.reference.decoder_block(${code}, '${algorithm}'${given})

documentation: |-
  The decoders in NumPy: slow, easy to read and change, and equal to the C++ decoders in every bit. It takes code.n floats, positive for bit 1, and gives code.k bits.

  Only the options that the algorithm has are shown. None or Default takes the value from the code's degrees.

  The DWBF Decoder Definition describes them.

file_format: 1
