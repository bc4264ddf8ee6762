# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_channel
label: DWBF Link Channel
category: '[DWBF]/Link'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: 'code'
- id: ebn0
  label: Eb/N0 (dB)
  dtype: float
  default: '6'
- id: modulation
  label: Modulation
  dtype: string
  default: 'bpsk'
  options: [bpsk, qpsk]
  option_labels: [BPSK, QPSK]
- id: samples_per_symbol
  label: Samples per symbol
  dtype: int
  default: '4'
- id: frequency_offset
  label: Frequency offset
  dtype: float
  default: '0'
- id: clock_offset
  label: Clock offset (ppm)
  dtype: float
  default: '0'
- id: phase
  label: Phase (rad)
  dtype: float
  default: '0'
  hide: part
- id: gain
  label: Gain
  dtype: float
  default: '1'
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
- id: linewidth
  label: Phase noise linewidth
  dtype: float
  default: '0'
  hide: ${ 'none' if linewidth else 'part' }
- id: tone
  label: Tone (dB)
  dtype: raw
  default: 'None'
  options: ['None']
  option_labels: ['Off']
  hide: ${ 'part' if tone is None else 'none' }
- id: tone_frequency
  label: Tone frequency
  dtype: float
  default: '0.2'
  hide: ${ 'all' if tone is None else 'part' }
- id: pulses
  label: Pulses (dB)
  dtype: raw
  default: 'None'
  options: ['None']
  option_labels: ['Off']
  hide: ${ 'part' if pulses is None else 'none' }
- id: pulse_length
  label: Pulse length (symbols)
  dtype: float
  default: '25'
  hide: ${ 'all' if pulses is None else 'part' }
- id: pulse_period
  label: Pulse period (symbols)
  dtype: float
  default: '1250'
  hide: ${ 'all' if pulses is None else 'part' }
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf.link.channel, code, ebn0, modulation, samples_per_symbol,
    frequency_offset, clock_offset, phase, gain, seed, linewidth, tone, tone_frequency, pulses,
    pulse_length, pulse_period) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: stream, dtype: complex}

outputs:
- {domain: stream, dtype: complex}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.link.channel(${code}, ${ebn0}, ${modulation}, ${samples_per_symbol}, ${frequency_offset}, ${clock_offset}, ${phase}, ${gain}, ${seed}, ${linewidth}, ${tone}, ${tone_frequency}, ${pulses}, ${pulse_length}, ${pulse_period})
  callbacks:
  - set_ebn0(${ebn0})

documentation: |-
  Noise, frequency and clock offset, phase and gain for the signal of the DWBF LDPC Transmitter. Code, modulation and samples per symbol must be the transmitter's, since they scale the noise.

  Eb/N0 counts the energy per information bit of the code, without the sync word.

  Frequency offset, linewidth and tone frequency: as shares of the symbol rate.

  Tone, Pulses: the power of a steady tone, and of bursts of noise, in dB above the signal's.

file_format: 1
