# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_dwbf_decoder_def
label: DWBF Decoder Definition
category: '[DWBF]'
flags: [show_id, python]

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
- id: threads
  label: Threads
  category: Speed
  dtype: raw
  default: 'None'
  hide: ${ 'part' if threads in (None, 'None') else 'none' }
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
- id: kernel
  label: Kernel
  category: Speed
  dtype: raw
  default: 'None'
  options: ['None', '"lanes"', '"frame"', '"scalar"']
  option_labels: [Default, lanes, frame, scalar]
  hide: ${ 'part' if kernel in (None, 'None') else 'none' }
- id: instruction_set
  label: Instruction set
  category: Speed
  dtype: raw
  default: 'None'
  options: ['None', '"AVX-512"', '"AVX2"', '"SSE4"', '"NEON"', '"none"']
  option_labels: [Default, AVX-512, AVX2, SSE4, NEON, none]
  hide: ${ 'part' if instruction_set in (None, 'None') else 'none' }
value: ${ str(algorithm) }

asserts:
- ${ dim1 > 0 }
- ${ dim2 > 0 }

templates:
  imports: from gnuradio import dwbf
  var_make: |-
    <%
        names = ['max_iterations', 'precision', 'threads', 'kernel', 'instruction_set'] + algorithm.uses.split()
        given = ''.join(f', {name}={context[name]}' for name in names if context[name] not in ('None', ''))
    %>\
    % if ndim == '0':
    self.${id} = ${id} = dwbf.decoder(${code}, '${algorithm}'${given})
    % elif ndim == '1':
    self.${id} = ${id} = [dwbf.decoder(${code}, '${algorithm}'${given}) for _ in range(${dim1})]
    % else:
    self.${id} = ${id} = [[dwbf.decoder(${code}, '${algorithm}'${given}) for _ in range(${dim2})] for _ in range(${dim1})]
    % endif

documentation: |-
  An LDPC decoder for the DWBF Stream Decoder, PDU Decoder and Receiver, and for the FEC Extended, tagged and async decoders. It takes code.n floats, positive for bit 1, and gives code.k bits. DWBF and min-sum need no noise estimate, and the input may have any scale.

  Algorithm: M2-DWBF-B is the best of Chang and Su's paper, and M1-DWBF-F the fastest of its family. NMS-layered is min-sum. On a code with punctured bits or many columns of weight 1 or 2, turn Rescue on.

  Parallelism 0 gives one object. 1 gives a list, for the threaded FEC Extended blocks. 2 gives a list of lists, for the BER Curve Gen. block.

  Only the options that the algorithm has are shown. None or Default takes the value from the code's degrees.

  Max iterations: The iteration limit, l_max.
  Alpha: The algorithm's one weight.
  Alpha by weight: alpha for columns of weight 1, 2, ...; the last serves all heavier columns.
  Threshold: The selection rule's threshold.
  Theta: The votes of the M2 rule; theta_2 = 0 leaves passed checks out.
  Eta: The clipping threshold, in the units of the input.
  Break loops: Detect and break loops.
  Hard: Use only the signs of the input.
  Precision: The arithmetic.
  Rescue: Hand frames that fail to layered min-sum.
  Rescue iterations: The iteration limit of the rescue.
  Threads: Threads for a batch.
  Seed: The seed of a randomised decoder.
  Amplitude: The signal's amplitude in the input; 0 estimates it.
  Sigma: The noise's standard deviation in the input; 0 estimates it.
  Llr: The input holds log-likelihood ratios.
  Perturbation: NGDBF's added noise, relative to the channel's.
  Decay: M-NGDBF's factor on the threshold of a bit that stays.
  Smoothing: A frame that fails gives the majority of this many last iterations.
  Attempts: Tries per frame, each with new random numbers.
  Probability: The chance that a selected bit flips.
  Momentum: How much a bit resists in the iterations after it flipped.
  Escape threshold: The mean threshold on E of HGDBF's escape step.
  Bootstrap: IPWBF re-estimates bits below this share of the mean |y|.
  Undelayed: The share of least reliable bits that IPWBF flips at once.
  Kernel: Which implementation runs; results are the same.
  Instruction set: Which vector instructions run; results are the same.

file_format: 1
