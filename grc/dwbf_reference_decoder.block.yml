# SPDX-License-Identifier: GPL-3.0-or-later
# ./run generate writes this from tools/grc/dwbf_reference_decoder.in.
id: dwbf_reference_decoder
label: DWBF LDPC Reference Decoder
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
  default: auto
  options: [auto, M2-DWBF-B, M1-DWBF-F, M1-DWBF-X, NMS-layered, SPA, OMS-layered, minstar-layered, M1-DWBF-B,
    S-DWBF-B, M2-DWBF-F, S-DWBF-F, M2-DWBF-A, M1-DWBF-A, S-DWBF-A, FS-DWBF-B, AT-DWBF-B, FS-DWBF-F, AT-DWBF-F,
    FS-DWBF-A, AT-DWBF-A, M2-Gallager, M1-Gallager, Gallager, FS-Gallager, AT-Gallager, M2-WBF, M1-WBF,
    WBF, FS-WBF, AT-WBF, M2-MWBF, M1-MWBF, MWBF, FS-MWBF, AT-MWBF, M2-IMWBF, M1-IMWBF, IMWBF, FS-IMWBF,
    AT-IMWBF, M2-RRWBF, M1-RRWBF, RRWBF, FS-RRWBF, AT-RRWBF, M2-GDBF, M1-GDBF, GDBF, FS-GDBF, AT-GDBF,
    M2-NGDBF, M1-NGDBF, NGDBF, FS-NGDBF, AT-NGDBF, AMWBF, ATBF, PWBF, IPWBF, HGDBF, M-NGDBF, PGDBF, TBBF,
    GDBF-momentum, NMS, OMS-quick]
  option_labels: ['Best for this code: auto', 'The paper''s best: M2-DWBF-B', 'The paper''s fastest: M1-DWBF-F',
    'DWBF for any code: M1-DWBF-X', 'The usual yardstick: NMS-layered', 'A reference curve, slowly: SPA',
    'Most speed on standard codes: OMS-layered', 'Fewest errors: minstar-layered', M1-DWBF-B (paper),
    S-DWBF-B (paper), M2-DWBF-F (paper), S-DWBF-F (paper), M2-DWBF-A (paper), M1-DWBF-A (paper), S-DWBF-A
      (paper), FS-DWBF-B, AT-DWBF-B, FS-DWBF-F, AT-DWBF-F, FS-DWBF-A, AT-DWBF-A, M2-Gallager, M1-Gallager,
    Gallager, FS-Gallager, AT-Gallager, M2-WBF, M1-WBF, WBF, FS-WBF, AT-WBF, M2-MWBF, M1-MWBF, MWBF, FS-MWBF,
    AT-MWBF, M2-IMWBF, M1-IMWBF, IMWBF, FS-IMWBF, AT-IMWBF, M2-RRWBF, M1-RRWBF, RRWBF, FS-RRWBF, AT-RRWBF,
    M2-GDBF, M1-GDBF, GDBF, FS-GDBF, AT-GDBF, M2-NGDBF, M1-NGDBF, NGDBF, FS-NGDBF, AT-NGDBF, AMWBF, ATBF,
    PWBF, IPWBF, HGDBF, M-NGDBF, PGDBF, TBBF, GDBF-momentum, NMS, OMS-quick]
  option_attributes:
    uses: [hard osd llr, alpha alpha_by_weight threshold theta eta break_loops hard step input_bits weight_bits
        energy_bits rescue rescue_iterations osd, alpha alpha_by_weight threshold eta break_loops hard
        step input_bits weight_bits energy_bits rescue rescue_iterations osd, alpha combine level hard
        rescue rescue_iterations osd llr, alpha hard osd, osd amplitude sigma llr, offset level hard step
        input_bits weight_bits energy_bits osd llr, level hard quick_start osd llr, alpha alpha_by_weight
        threshold eta break_loops hard step input_bits weight_bits energy_bits rescue rescue_iterations
        osd, alpha alpha_by_weight eta break_loops hard step input_bits weight_bits energy_bits rescue
        rescue_iterations osd, alpha alpha_by_weight threshold theta eta break_loops hard step input_bits
        weight_bits energy_bits rescue rescue_iterations osd, alpha alpha_by_weight eta break_loops hard
        step input_bits weight_bits energy_bits rescue rescue_iterations osd, alpha alpha_by_weight threshold
        theta eta break_loops hard step input_bits weight_bits energy_bits rescue rescue_iterations osd,
      alpha alpha_by_weight threshold eta break_loops hard step input_bits weight_bits energy_bits rescue
        rescue_iterations osd, alpha alpha_by_weight eta break_loops hard step input_bits weight_bits
        energy_bits rescue rescue_iterations osd, alpha alpha_by_weight threshold eta break_loops hard
        step input_bits weight_bits energy_bits rescue rescue_iterations osd, alpha alpha_by_weight eta
        break_loops hard step input_bits weight_bits energy_bits rescue rescue_iterations osd, alpha alpha_by_weight
        threshold eta break_loops hard step input_bits weight_bits energy_bits rescue rescue_iterations
        osd, alpha alpha_by_weight eta break_loops hard step input_bits weight_bits energy_bits rescue
        rescue_iterations osd, alpha alpha_by_weight threshold eta break_loops hard step input_bits weight_bits
        energy_bits rescue rescue_iterations osd, alpha alpha_by_weight eta break_loops hard step input_bits
        weight_bits energy_bits rescue rescue_iterations osd, threshold theta break_loops hard rescue
        rescue_iterations, threshold break_loops hard rescue rescue_iterations, break_loops hard rescue
        rescue_iterations, threshold break_loops hard rescue rescue_iterations, break_loops hard rescue
        rescue_iterations, threshold theta break_loops hard rescue rescue_iterations, threshold break_loops
        hard rescue rescue_iterations, break_loops hard rescue rescue_iterations, threshold break_loops
        hard rescue rescue_iterations, break_loops hard rescue rescue_iterations, alpha threshold theta
        break_loops hard rescue rescue_iterations, alpha threshold break_loops hard rescue rescue_iterations,
      alpha break_loops hard rescue rescue_iterations, alpha threshold break_loops hard rescue rescue_iterations,
      alpha break_loops hard rescue rescue_iterations, alpha threshold theta break_loops hard rescue rescue_iterations,
      alpha threshold break_loops hard rescue rescue_iterations, alpha break_loops hard rescue rescue_iterations,
      alpha threshold break_loops hard rescue rescue_iterations, alpha break_loops hard rescue rescue_iterations,
      threshold theta break_loops hard rescue rescue_iterations, threshold break_loops hard rescue rescue_iterations,
      break_loops hard rescue rescue_iterations, threshold break_loops hard rescue rescue_iterations,
      break_loops hard rescue rescue_iterations, alpha threshold theta break_loops hard rescue rescue_iterations
        amplitude, alpha threshold break_loops hard rescue rescue_iterations amplitude, alpha break_loops
        hard rescue rescue_iterations amplitude, alpha threshold break_loops hard rescue rescue_iterations
        amplitude, alpha break_loops hard rescue rescue_iterations amplitude, alpha threshold theta break_loops
        hard rescue rescue_iterations seed amplitude sigma perturbation attempts, alpha threshold break_loops
        hard rescue rescue_iterations seed amplitude sigma perturbation attempts, alpha break_loops hard
        rescue rescue_iterations seed amplitude sigma perturbation attempts, alpha threshold break_loops
        hard rescue rescue_iterations seed amplitude sigma perturbation attempts, alpha break_loops hard
        rescue rescue_iterations seed amplitude sigma perturbation attempts, alpha break_loops hard rescue
        rescue_iterations, threshold hard rescue rescue_iterations, alpha threshold break_loops hard rescue
        rescue_iterations, alpha threshold break_loops hard rescue rescue_iterations bootstrap undelayed,
      alpha threshold hard rescue rescue_iterations seed amplitude escape_threshold, alpha threshold hard
        rescue rescue_iterations seed amplitude sigma perturbation decay smoothing attempts, hard rescue
        rescue_iterations seed probability, hard rescue rescue_iterations, alpha threshold hard rescue
        rescue_iterations seed amplitude probability momentum, alpha hard osd, offset level hard osd llr]
- id: plugin
  label: Plugin
  dtype: file_open
  default: ''
  hide: ${ 'none' if plugin else 'part' }
- id: own_algorithm
  label: Plugin's algorithm
  dtype: string
  default: ''
  hide: ${ 'none' if own_algorithm else 'part' }
- id: own_options
  label: Plugin's options
  dtype: raw
  default: '{}'
  hide: ${ 'part' if own_algorithm else 'all' }
- id: max_iterations
  label: Max iterations
  dtype: raw
  default: None
  options: [None]
  option_labels: [Default]
  hide: ${ 'part' if max_iterations in (None, 'None') else 'none' }
- id: alpha
  label: Alpha
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'alpha' not in algorithm.uses.split() and (algorithm != 'auto' or alpha in (None,
    'None')) else 'part' if alpha in (None, 'None') else 'none' }
- id: alpha_by_weight
  label: Alpha by weight
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'alpha_by_weight' not in algorithm.uses.split() and (algorithm != 'auto' or alpha_by_weight
    in (None, 'None')) else 'part' if alpha_by_weight in (None, 'None') else 'none' }
- id: threshold
  label: Threshold
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'threshold' not in algorithm.uses.split() and (algorithm != 'auto' or threshold in
    (None, 'None')) else 'part' if threshold in (None, 'None') else 'none' }
- id: theta
  label: Theta
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'theta' not in algorithm.uses.split() and (algorithm != 'auto' or theta in (None,
    'None')) else 'part' if theta in (None, 'None') else 'none' }
- id: eta
  label: Eta
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'eta' not in algorithm.uses.split() and (algorithm != 'auto' or eta in (None, 'None'))
    else 'part' if eta in (None, 'None') else 'none' }
- id: break_loops
  label: Break loops
  dtype: raw
  default: None
  category: Tuning
  options: [None, 'True', 'False']
  option_labels: [Default, 'Yes', 'No']
  hide: ${ 'all' if 'break_loops' not in algorithm.uses.split() and (algorithm != 'auto' or break_loops
    in (None, 'None')) else 'part' if break_loops in (None, 'None') else 'none' }
- id: combine
  label: Combine
  dtype: raw
  default: None
  category: Tuning
  options: [None, '"min"', '"minstar"']
  option_labels: [Default, min, minstar]
  hide: ${ 'all' if 'combine' not in algorithm.uses.split() and (algorithm != 'auto' or combine in (None,
    'None')) else 'part' if combine in (None, 'None') else 'none' }
- id: offset
  label: Offset
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'offset' not in algorithm.uses.split() and (algorithm != 'auto' or offset in (None,
    'None')) else 'part' if offset in (None, 'None') else 'none' }
- id: level
  label: Level
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'level' not in algorithm.uses.split() and (algorithm != 'auto' or level in (None,
    'None')) else 'part' if level in (None, 'None') else 'none' }
- id: invert
  label: Inverted input
  dtype: raw
  default: None
  options: [None, 'True', 'False']
  option_labels: [Default, 'Yes', 'No']
  hide: ${ 'part' if invert in (None, 'None') else 'none' }
- id: hard
  label: Hard
  dtype: raw
  default: None
  category: Tuning
  options: [None, 'True', 'False']
  option_labels: [Default, 'Yes', 'No']
  hide: ${ 'all' if 'hard' not in algorithm.uses.split() and (algorithm != 'auto' or hard in (None, 'None'))
    else 'part' if hard in (None, 'None') else 'none' }
- id: precision
  label: Precision
  dtype: raw
  default: None
  category: Tuning
  options: [None, '"fixed"', '"float"']
  option_labels: [Default, fixed, float]
  hide: ${ 'part' if precision in (None, 'None') else 'none' }
- id: step
  label: Step
  dtype: raw
  default: None
  category: Word widths
  options: [None]
  option_labels: [Not set]
  hide: ${ 'all' if 'step' not in algorithm.uses.split() and (algorithm != 'auto' or step in (None, 'None'))
    else 'part' if step in (None, 'None') else 'none' }
- id: input_bits
  label: Input bits
  dtype: raw
  default: None
  category: Word widths
  options: [None]
  option_labels: [Not set]
  hide: ${ 'all' if 'input_bits' not in algorithm.uses.split() and (algorithm != 'auto' or input_bits
    in (None, 'None')) else 'part' if input_bits in (None, 'None') else 'none' }
- id: weight_bits
  label: Weight bits
  dtype: raw
  default: None
  category: Word widths
  options: [None]
  option_labels: [Not set]
  hide: ${ 'all' if 'weight_bits' not in algorithm.uses.split() and (algorithm != 'auto' or weight_bits
    in (None, 'None')) else 'part' if weight_bits in (None, 'None') else 'none' }
- id: energy_bits
  label: Energy bits
  dtype: raw
  default: None
  category: Word widths
  options: [None]
  option_labels: [Not set]
  hide: ${ 'all' if 'energy_bits' not in algorithm.uses.split() and (algorithm != 'auto' or energy_bits
    in (None, 'None')) else 'part' if energy_bits in (None, 'None') else 'none' }
- id: rescue
  label: Rescue
  dtype: raw
  default: None
  category: Tuning
  options: [None, 'True', 'False']
  option_labels: [Default, 'Yes', 'No']
  hide: ${ 'all' if 'rescue' not in algorithm.uses.split() and (algorithm != 'auto' or rescue in (None,
    'None')) else 'part' if rescue in (None, 'None') else 'none' }
- id: rescue_iterations
  label: Rescue iterations
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'rescue_iterations' not in algorithm.uses.split() and (algorithm != 'auto' or rescue_iterations
    in (None, 'None')) else 'part' if rescue_iterations in (None, 'None') else 'none' }
- id: quick_start
  label: Quick start
  dtype: raw
  default: None
  category: Tuning
  options: [None, 'True', 'False']
  option_labels: [Default, 'Yes', 'No']
  hide: ${ 'all' if 'quick_start' not in algorithm.uses.split() and (algorithm != 'auto' or quick_start
    in (None, 'None')) else 'part' if quick_start in (None, 'None') else 'none' }
- id: reweigh
  label: Reweigh uneven frames
  dtype: raw
  default: None
  options: [None, 'True', 'False']
  option_labels: [Default, 'Yes', 'No']
  hide: ${ 'part' if reweigh in (None, 'None') else 'none' }
- id: reject_noise
  label: Reject noise
  dtype: raw
  default: None
  category: Tuning
  options: [None, 'True', 'False']
  option_labels: [Default, 'Yes', 'No']
  hide: ${ 'part' if reject_noise in (None, 'None') else 'none' }
- id: osd
  label: Ordered statistics
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'osd' not in algorithm.uses.split() and (algorithm != 'auto' or osd in (None, 'None'))
    else 'part' if osd in (None, 'None') else 'none' }
- id: seed
  label: Seed
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'seed' not in algorithm.uses.split() and (algorithm != 'auto' or seed in (None, 'None'))
    else 'part' if seed in (None, 'None') else 'none' }
- id: amplitude
  label: Amplitude
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'amplitude' not in algorithm.uses.split() and (algorithm != 'auto' or amplitude in
    (None, 'None')) else 'part' if amplitude in (None, 'None') else 'none' }
- id: sigma
  label: Sigma
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'sigma' not in algorithm.uses.split() and (algorithm != 'auto' or sigma in (None,
    'None')) else 'part' if sigma in (None, 'None') else 'none' }
- id: llr
  label: LLR input
  dtype: raw
  default: None
  options: [None, 'True', 'False']
  option_labels: [Default, 'Yes', 'No']
  hide: ${ 'all' if 'llr' not in algorithm.uses.split() and (algorithm != 'auto' or llr in (None, 'None'))
    else 'part' if llr in (None, 'None') else 'none' }
- id: perturbation
  label: Perturbation
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'perturbation' not in algorithm.uses.split() and (algorithm != 'auto' or perturbation
    in (None, 'None')) else 'part' if perturbation in (None, 'None') else 'none' }
- id: decay
  label: Decay
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'decay' not in algorithm.uses.split() and (algorithm != 'auto' or decay in (None,
    'None')) else 'part' if decay in (None, 'None') else 'none' }
- id: smoothing
  label: Smoothing
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'smoothing' not in algorithm.uses.split() and (algorithm != 'auto' or smoothing in
    (None, 'None')) else 'part' if smoothing in (None, 'None') else 'none' }
- id: attempts
  label: Attempts
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'attempts' not in algorithm.uses.split() and (algorithm != 'auto' or attempts in (None,
    'None')) else 'part' if attempts in (None, 'None') else 'none' }
- id: probability
  label: Probability
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'probability' not in algorithm.uses.split() and (algorithm != 'auto' or probability
    in (None, 'None')) else 'part' if probability in (None, 'None') else 'none' }
- id: momentum
  label: Momentum
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'momentum' not in algorithm.uses.split() and (algorithm != 'auto' or momentum in (None,
    'None')) else 'part' if momentum in (None, 'None') else 'none' }
- id: escape_threshold
  label: Escape threshold
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'escape_threshold' not in algorithm.uses.split() and (algorithm != 'auto' or escape_threshold
    in (None, 'None')) else 'part' if escape_threshold in (None, 'None') else 'none' }
- id: bootstrap
  label: Bootstrap
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'bootstrap' not in algorithm.uses.split() and (algorithm != 'auto' or bootstrap in
    (None, 'None')) else 'part' if bootstrap in (None, 'None') else 'none' }
- id: undelayed
  label: Undelayed
  dtype: raw
  default: None
  category: Tuning
  options: [None]
  option_labels: [Default]
  hide: ${ 'all' if 'undelayed' not in algorithm.uses.split() and (algorithm != 'auto' or undelayed in
    (None, 'None')) else 'part' if undelayed in (None, 'None') else 'none' }
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf._grc.reference_decoder, code, plugin, own_algorithm, own_options,
    algorithm, ['max_iterations', 'invert', 'precision', 'reweigh',
    'reject_noise'] + algorithm.uses.split(), max_iterations=max_iterations,
    alpha=alpha, alpha_by_weight=alpha_by_weight, threshold=threshold,
    theta=theta, eta=eta, break_loops=break_loops, combine=combine,
    offset=offset, level=level, invert=invert, hard=hard, precision=precision,
    step=step, input_bits=input_bits, weight_bits=weight_bits,
    energy_bits=energy_bits, rescue=rescue, rescue_iterations=rescue_iterations,
    quick_start=quick_start, reweigh=reweigh, reject_noise=reject_noise,
    osd=osd, seed=seed, amplitude=amplitude, sigma=sigma, llr=llr,
    perturbation=perturbation, decay=decay, smoothing=smoothing,
    attempts=attempts, probability=probability, momentum=momentum,
    escape_threshold=escape_threshold, bootstrap=bootstrap, undelayed=undelayed) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: byte}

templates:
  imports: from gnuradio import dwbf
  make: |-
    <%
        names = ['max_iterations', 'invert', 'precision', 'reweigh', 'reject_noise'] + algorithm.uses.split()
        given = f", '{algorithm}'"
        given += ''.join(f', {name}={context[name]}' for name in names if context[name] not in ('None', ''))
    %>\
    % if own_algorithm.strip('\'"'):
    dwbf.reference.decoder_block(${code}, ${own_algorithm}, plugin=${plugin}, **${own_options})
    % else:
    dwbf.reference.decoder_block(${code}${given})
    % endif

documentation: |-
  The decoders in NumPy: slow, easy to read and change, and equal to the C++ decoders in every bit. It takes code.n floats, positive for bit 1, and gives code.k bits.

  Plugin: a Python file with your own flipping function or selection rule, such as apps/damped.py. The file runs only when the flowgraph does.

  Plugin's algorithm: its name, such as M2-DAMPED. It takes the place of Algorithm, and its options are the dictionary in Plugin's options, such as {"alpha": 0.3}.

  The DWBF LDPC Decoder Definition describes the other options.

file_format: 1
