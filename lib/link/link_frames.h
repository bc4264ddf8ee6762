// SPDX-License-Identifier: GPL-3.0-or-later
// The fields of the radio link's frames. docs/radio.md describes them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::dwbf {

//! As zlib's crc32(), which goes on from `start`.
std::uint32_t crc32(const std::uint8_t* bytes, std::size_t count, std::uint32_t start = 0);

//! What a frame belongs to.
enum class traffic : std::uint8_t {
    nameless, //!< a stream of release 1, which has neither an identity nor a checksum
    packets,
    live, //!< a stream whose length is not known in advance
    file,
    repeated, //!< a file of which several copies are sent
};

struct link_frame {
    traffic kind = traffic::live;
    std::uint16_t identity = 0;
    //! A stream's offset in bytes, or a packet's number and the frame's place in it.
    std::uint32_t sequence = 0;
    const std::uint8_t* payload = nullptr;
    std::size_t size = 0;
    bool is_last = false; //!< of a packet. In a stream, `sequence` is then its length
    // Only in a stream's last frame.
    std::uint32_t checksum = 0;
    std::uint16_t copies_left = 0;
};

//! Turns frames into the bytes of a block, and back.
class frame_fields
{
public:
    //! The header and the CRC.
    static constexpr std::size_t overhead = 10;

    explicit frame_fields(std::size_t payload_bytes);

    std::size_t capacity() const { return d_capacity; }
    void write(const link_frame& frame, std::uint8_t* block) const;
    //! None unless its CRC holds. The payload stays in the block.
    std::optional<link_frame> read(const std::uint8_t* block, bool of_packets) const;

private:
    std::size_t d_capacity;
    std::vector<std::uint32_t> d_changes; //!< of the CRC, for each of its starts
};

} // namespace gr::dwbf
