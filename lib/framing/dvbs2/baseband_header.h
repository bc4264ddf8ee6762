// SPDX-License-Identifier: GPL-3.0-or-later
// The ten bytes that open a baseband frame (EN 302 307-1, 5.1.6).
#pragma once

#include "framing/crc.h"

#include <optional>

namespace gr::dwbf {

inline const crc& dvb_crc8()
{
    static const crc check(8, 0xD5);
    return check;
}

struct baseband_header {
    static constexpr std::size_t bytes = 10;
    static constexpr std::uint32_t no_packet_starts = 0xFFFF;
    static constexpr std::uint32_t transport_packet_bytes = 188;

    std::uint32_t ts_gs; //!< 3 for a transport stream, and less for the generic ones
    bool single_stream;
    bool constant_modcod;
    bool issy;             //!< each packet is followed by a clock of 2 or 3 bytes
    bool npd;              //!< and by the count of null packets that were deleted before it
    std::uint32_t rolloff; //!< 0, 1 and 2 stand for 0.35, 0.25 and 0.2
    std::uint32_t isi;     //!< the input stream; 0 if there is a single one
    std::uint32_t upl;     //!< a packet's bits
    std::uint32_t dfl;     //!< the data field's bits
    std::uint32_t sync;
    std::uint32_t syncd; //!< the bits before the first packet that starts in this frame
    //! GSE in high efficiency mode (EN 302 307-2), which has a clock in place of `upl` and `sync`
    bool high_efficiency;

    bool is_transport_stream() const { return ts_gs == 3; }

    //! None if the CRC fails, or the lengths are impossible in a frame of so many bytes.
    static std::optional<baseband_header> read(const std::uint8_t* frame, std::size_t size)
    {
        const std::uint32_t type = frame[0];
        const auto word = [&](int i) {
            return static_cast<std::uint32_t>(frame[i] << 8 | frame[i + 1]);
        };
        const bool single = (type & 0x20) != 0;
        const auto difference = dvb_crc8()(frame, bytes - 1) ^ frame[bytes - 1];
        const bool high_efficiency = type >> 6 == 2 && difference == 1;
        const baseband_header h{ type >> 6,
                                 single,
                                 (type & 0x10) != 0,
                                 (type & 8) != 0,
                                 (type & 4) != 0,
                                 type & 3,
                                 single ? 0U : frame[1],
                                 word(2),
                                 word(4),
                                 frame[6],
                                 word(7),
                                 high_efficiency };
        if ((difference != 0 && !high_efficiency) || h.dfl > 8 * (size - bytes) ||
            (h.is_transport_stream() && h.dfl > 0 && !h.fits_transport_packets()))
            return std::nullopt;
        return h;
    }

private:
    bool fits_transport_packets() const
    {
        const auto clock = upl - 8 * transport_packet_bytes - (npd ? 8 : 0);
        const bool starts = syncd % 8 == 0 && syncd < upl && syncd <= dfl;
        return (issy ? clock == 16 || clock == 24 : clock == 0) && dfl % 8 == 0 &&
               (syncd == no_packet_starts ? dfl < upl : starts);
    }
};

} // namespace gr::dwbf
