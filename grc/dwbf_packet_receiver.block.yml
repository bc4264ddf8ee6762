# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_packet_receiver
label: DWBF LDPC Packet Receiver
category: '[DWBF]/Link'
flags: [python]

parameters:
- id: decoder
  label: Decoder
  dtype: raw
  default: 'decoder'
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
- id: rolloff
  label: Roll-off
  dtype: float
  default: '0.5'
  hide: part
- id: rate_ratio
  label: Sample rate over the sender's
  dtype: float
  default: '1'
  hide: ${ 'part' if rate_ratio == 1 else 'none' }
- id: centre
  label: Centre (symbol rates)
  dtype: float
  default: '0'
  hide: ${ 'part' if centre == 0 else 'none' }
- id: check
  label: Mistake
  dtype: >-
    ${ dwbf._grc.check(dwbf.link.packet_receiver, decoder, modulation, samples_per_symbol, rolloff,
    rate_ratio, centre) }
  default: dwbf._grc.verdict
  hide: all

inputs:
- {domain: stream, dtype: complex}

outputs:
- {domain: message, id: out}
- {domain: message, id: stats, optional: true}

templates:
  imports: from gnuradio import dwbf
  make: |-
    dwbf.link.packet_receiver(${decoder}, ${modulation}, ${samples_per_symbol}, ${rolloff}, ${rate_ratio}, ${centre})

documentation: |-
  Receives the bursts of the DWBF LDPC Packet Transmitter. The port "out" gives each whole packet as a PDU, with its "esn0" in dB, its "frequency_offset" and its "number". A damaged packet is counted as lost.

  Centre: where the signal is in these samples, if the radio is tuned aside.

  The port "stats", and a Function Probe on "statistics", give the SNR, the offsets, the error rates and the lost packets.

file_format: 1
