# SPDX-License-Identifier: GPL-3.0-or-later
id: dwbf_radio_sink
label: DWBF Radio Sink
category: '[DWBF]/Link'
flags: [python, throttle]

parameters:
- id: device
  label: Device
  dtype: string
  default: 'driver=hackrf'
- id: frequency
  label: Frequency (Hz)
  dtype: float
  default: '0'
- id: sample_rate
  label: Sample rate
  dtype: float
  default: '1e6'
- id: gain
  label: Gain (dB)
  dtype: raw
  default: 'None'
  options: ['None']
  option_labels: [The device's own]
- id: antenna
  label: Antenna
  dtype: string
  default: ''
  hide: ${ 'none' if antenna else 'part' }

inputs:
- {domain: stream, dtype: complex}

templates:
  imports: from gnuradio import dwbf
  make: dwbf.link.radio_sink(${device}, ${frequency}, ${sample_rate}, ${gain}, ${antenna})
  callbacks:
  - set_frequency(${frequency})
  - set_gain(${gain})

documentation: |-
  Samples to a SoapySDR device. When its input ends, it waits until all are on the air; the stock Soapy sinks discard what the device still holds. It refuses a setting outside the device's ranges. A gain of None and an empty antenna leave the device's own. Frequency and gain follow sliders.

  Device: SoapySDR's arguments, which must name the driver.

file_format: 1
