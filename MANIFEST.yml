# SPDX-License-Identifier: GPL-3.0-or-later
title: gr-dwbf
brief: LDPC decoding by dynamic weighted bit flipping, for any matrix and the standards' codes
tags: [ldpc, fec, dvb-s2, 5g, wifi, ccsds]
author: [The gr-dwbf project]
copyright_owner: [The gr-dwbf project]
license: GPL-3.0-or-later
gr_supported_version: ['3.10']
description: |-
  Chang and Su's DWBF decoders, min* and min-sum as gr-fec variables and GRC blocks, with the codes
  of Wi-Fi, WiMAX, 5G NR, DVB, CCSDS and FT8 by name, an error-rate simulator and a radio link.
