// SPDX-License-Identifier: GPL-3.0-or-later
// What the two ends of a CCSDS link agree on. docs/signals.md describes each setting.
#pragma once

#include <gnuradio/dwbf/options.h>

namespace gr::dwbf {

enum class ccsds_modulation : std::uint8_t { bpsk, qpsk, oqpsk };
enum class ccsds_randomiser : std::uint8_t { none, short_sequence, long_sequence };

struct ccsds_options {
    ccsds_modulation modulation = ccsds_modulation::bpsk;
    ccsds_randomiser randomiser = ccsds_randomiser::short_sequence;
    bool crc = false;                 //!< each frame ends in a CRC-16
    std::vector<std::uint8_t> marker; //!< 2 to 8 bytes; empty takes the standard's for the code
    std::size_t codewords = 1;        //!< after each marker
    //! In bytes, of transfer frames that are sliced across the codewords; 0 if each holds one.
    std::size_t frame_length = 0;
    //! 2 to 8 bytes, before each of those.
    std::vector<std::uint8_t> frame_marker{ 0x1A, 0xCF, 0xFC, 0x1D };
    std::string algorithm = "auto";
    options decoder_options;
};

} // namespace gr::dwbf
