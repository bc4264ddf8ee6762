# SPDX-License-Identifier: GPL-3.0-or-later
# ./run generate writes this from tools/grc/dwbf_decoder.in.
id: variable_dwbf_decoder_def
label: DWBF LDPC Decoder Definition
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
- id: ndim
  label: Parallelism
  dtype: enum
  default: '0'
  options: ['0', '1', '2']
  option_labels: ['0: one decoder', '1: a list of decoders', '2: a list of lists']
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
- id: threads
  label: Threads
  dtype: raw
  default: None
  category: Speed
  options: [None]
  option_labels: [Default]
  hide: ${ 'part' if threads in (None, 'None') else 'none' }
- id: frames_per_call
  label: Frames per call (drops a stream's tail)
  dtype: raw
  default: None
  category: Speed
  options: [None]
  option_labels: [Default]
  hide: ${ 'part' if frames_per_call in (None, 'None') else 'none' }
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
- id: kernel
  label: Kernel
  dtype: raw
  default: None
  category: Speed
  options: [None, '"lanes"', '"frame"', '"scalar"']
  option_labels: [Default, lanes, frame, scalar]
  hide: ${ 'part' if kernel in (None, 'None') else 'none' }
- id: instruction_set
  label: Instruction set
  dtype: raw
  default: None
  category: Speed
  options: [None, '"AVX-512"', '"AVX2"', '"SSE4"', '"NEON"', '"none"']
  option_labels: [Default, AVX-512, AVX2, SSE4, NEON, none]
  hide: ${ 'part' if instruction_set in (None, 'None') else 'none' }
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf._grc.decoder, code, (ndim, dim1, dim2), algorithm, ['max_iterations',
    'invert', 'precision', 'reweigh', 'reject_noise', 'threads',
    'frames_per_call', 'kernel', 'instruction_set'] + algorithm.uses.split(),
    max_iterations=max_iterations, alpha=alpha, alpha_by_weight=alpha_by_weight,
    threshold=threshold, theta=theta, eta=eta, break_loops=break_loops,
    combine=combine, offset=offset, level=level, invert=invert, hard=hard,
    precision=precision, step=step, input_bits=input_bits,
    weight_bits=weight_bits, energy_bits=energy_bits, rescue=rescue,
    rescue_iterations=rescue_iterations, quick_start=quick_start,
    reweigh=reweigh, reject_noise=reject_noise, osd=osd, threads=threads,
    frames_per_call=frames_per_call, seed=seed, amplitude=amplitude,
    sigma=sigma, llr=llr, perturbation=perturbation, decay=decay,
    smoothing=smoothing, attempts=attempts, probability=probability,
    momentum=momentum, escape_threshold=escape_threshold, bootstrap=bootstrap,
    undelayed=undelayed, kernel=kernel, instruction_set=instruction_set) }
  default: dwbf._grc.verdict
  hide: all
value: >-
    ${ dwbf._grc.value(dwbf._grc.decoder, code, (ndim, dim1, dim2), algorithm, ['max_iterations',
    'invert', 'precision', 'reweigh', 'reject_noise', 'threads',
    'frames_per_call', 'kernel', 'instruction_set'] + algorithm.uses.split(),
    max_iterations=max_iterations, alpha=alpha, alpha_by_weight=alpha_by_weight,
    threshold=threshold, theta=theta, eta=eta, break_loops=break_loops,
    combine=combine, offset=offset, level=level, invert=invert, hard=hard,
    precision=precision, step=step, input_bits=input_bits,
    weight_bits=weight_bits, energy_bits=energy_bits, rescue=rescue,
    rescue_iterations=rescue_iterations, quick_start=quick_start,
    reweigh=reweigh, reject_noise=reject_noise, osd=osd, threads=threads,
    frames_per_call=frames_per_call, seed=seed, amplitude=amplitude,
    sigma=sigma, llr=llr, perturbation=perturbation, decay=decay,
    smoothing=smoothing, attempts=attempts, probability=probability,
    momentum=momentum, escape_threshold=escape_threshold, bootstrap=bootstrap,
    undelayed=undelayed, kernel=kernel, instruction_set=instruction_set) }

asserts:
- ${ dim1 > 0 }
- ${ dim2 > 0 }

templates:
  imports: from gnuradio import dwbf
  var_make: |-
    <%
        names = ['max_iterations', 'invert', 'precision', 'reweigh', 'reject_noise', 'threads', 'frames_per_call', 'kernel', 'instruction_set'] + algorithm.uses.split()
        given = f", '{algorithm}'"
        given += ''.join(f', {name}={context[name]}' for name in names if context[name] not in ('None', ''))
    %>\
    % if ndim == '0':
    self.${id} = ${id} = dwbf.decoder(${code}${given})
    % elif ndim == '1':
    self.${id} = ${id} = [dwbf.decoder(${code}${given}) for _ in [None] * (${dim1})]
    % else:
    self.${id} = ${id} = [[dwbf.decoder(${code}${given}) for _ in [None] * (${dim2})] for _ in [None] * (${dim1})]
    % endif

documentation: |-
  An LDPC decoder for the DWBF LDPC Stream Decoder, PDU Decoder and Receiver, and for the FEC Extended, tagged and async decoders. It takes code.n floats, positive for bit 1, and gives code.k bits. It needs no noise estimate, and the input may have any scale.

  Algorithm: the first entries say what they are for. "auto" chooses from the code. "(paper)" marks the decoders of Chang and Su's paper, which suit codes without punctured bits and with few columns of weight 1 or 2. The rest are for comparison.

  Parallelism 0 gives one object. 1 gives a list, for the threaded FEC Extended blocks. 2 gives a list of lists, for the BER Curve Gen. block.

  Only the options that the algorithm has are shown. Default gives an option the value that suits the code, so you need not touch any. To set one, type a value in its place.

  Max iterations: The most iterations for one frame. More save a few more frames, and make each failed frame slower. It is a whole number from 0 to 1000000.

  Alpha: How much the parity checks count against the received value; in min-sum, the factor on each message. Too low corrects little, and too high makes errors spread. dwbf tune finds the best value for your code. It is a number from 0.0001 to 1000.

  Alpha by weight: An alpha for bits in 1, 2, ... checks; the last serves all bits in more. Use it in place of alpha on an irregular code. It is a list of numbers from 0.0001 to 1000.

  Threshold: How doubtful a bit must be to flip: in votes for the M2 rule, and as an energy for M1. Lower it to flip more bits at once, and raise it if errors spread. It is a number.

  Theta: The M2 rule's votes: a failing check's strong and weak vote for a flip, and a holding check's vote against. A last value of 0 is faster, and suits long checks. It is three whole numbers from 0 to 1000, with theta_0 > theta_1 and theta_0 >= theta_2.

  Eta: A bit whose reliability is below this, in the units of the input, gives its checks no weight. 0 is best on the paper's codes, and the only value that runs in vectors. It is a number.

  Break loops: Flip other bits when the chosen flips would lead back to an earlier word. It helps where bits are in few checks, and costs some speed.

  Combine: How a check of M1-DWBF-X joins its bits' reliabilities. min is faster, and minstar makes fewer errors.

  Offset: What offset min-sum takes from each message, as a log-likelihood ratio; with a step, in the units of the input. Longer checks need more. It is a number from 0 to 8.

  Level: The input's mean size as a log-likelihood ratio. Leave it 0, which assumes a channel near the code's limit, unless you know the channel. It is a number from 0 to 1000.

  Inverted input: A positive input means bit 0. Turn it on for a demodulator with that convention.

  Hard: Use only the signs of the input, to see what hard decisions cost.

  Precision: The arithmetic. fixed is several times faster; use float to see what its rounding costs.

  Step: To model hardware: the input that one unit of a word stands for. With it, no frame is scaled by its own level. It is a number from 1e-30 to 1e+30.

  Input bits: With a step: the bits of an input value, its sign included. It is a whole number from 2 to 16.

  Weight bits: With a step: the bits of a check's weight, or in min-sum of a message, without the sign. It is a whole number from 1 to 16.

  Energy bits: With a step: the bits of an energy, or in min-sum of a belief, its sign included. It is a whole number from 2 to 16.

  Rescue: Decode a frame that bit flipping fails on again, with layered min-sum. Turn it on for fewer errors at nearly the same speed.

  Rescue iterations: The most iterations of that second decoder. It is a whole number from 1 to 1000000.

  Quick start: Try the faster OMS-quick first, and stop there on a frame that is only noise. auto turns it on for long codes.

  Reweigh uneven frames: Decode a failed frame again with new weights, if it has pulses, dropouts or fades. Turn it on for a real radio; auto does.

  Reject noise: On a short code, fail a frame that converges but is no nearer to its codeword than noise would be. auto turns it on.

  Ordered statistics: The order of ordered statistics decoding, which searches for the nearest codeword when a frame fails; 0 is off. It gains about 1 dB on very short codes, and each order is much slower. It is a whole number from 0 to 3.

  Threads: The threads that share a batch of frames. Raise it if the decoder is what limits your flowgraph. It is a whole number from 1 to 1024.

  Frames per call: The codewords that gr-fec's stream blocks hand over at once. More are faster, but gr-fec then drops the last frames of a finite stream. It is a whole number from 1 to 65536.

  Seed: Chooses the random numbers of a randomised decoder. The same seed gives the same results. It is a whole number from 0 up.

  Amplitude: The signal's amplitude in the input. Leave it 0 to have it estimated from each frame. It is a number from 0 up.

  Sigma: The noise's standard deviation in the input. Leave it 0 to have it estimated from each frame. It is a number from 0 up.

  LLR input: The input holds true log-likelihood ratios, and is not scaled. Turn it on only if your demapper knows the noise level.

  Perturbation: The noise that NGDBF adds to escape from a stuck word, as a share of the channel's. Near 1 is best. It is a number from 0 to 100.

  Decay: M-NGDBF multiplies the threshold of a bit that does not flip by this, so that every bit gets its turn. Lower flips sooner. It is a number from 0.0001 to 1.

  Smoothing: A frame that fails gives each bit's majority over so many last iterations, which leaves fewer wrong bits. It is a whole number from 0 to 1000000.

  Attempts: The tries for one frame, each with new random numbers. More save more frames, and take longer. It is a whole number from 1 to 1000.

  Probability: The chance that a selected bit flips. Below 1, the decoder can leave a loop. It is a number from 0.0001 to 1.

  Momentum: How much a bit resists flipping back, in each iteration after it has flipped. It keeps the decoder out of loops. It is a list of numbers from 0 to 1000.

  Escape threshold: When HGDBF is stuck, it flips the bits whose energy is above about this. Lower flips more. It is a number.

  Bootstrap: Before it starts, IPWBF decides bits below this share of the mean size anew from their checks; 0 is off. It is a number from 0 to 10.

  Undelayed: The share of weakest bits that IPWBF flips at once. Stronger bits must be chosen twice. It is a number from 0 to 1.

  Kernel: Which implementation runs: many frames side by side, vectors within one frame, or no vectors. The results are the same, so change it only to compare speeds.

  Instruction set: Which vector instructions run. The results are the same, so change it only to compare speeds.

file_format: 1
