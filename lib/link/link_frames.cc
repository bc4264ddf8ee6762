// SPDX-License-Identifier: GPL-3.0-or-later
// A frame's kind is the start of its CRC, so it costs no payload, and no receiver takes one kind
// for another.
#include "link/link_frames.h"

#include "framing/crc.h"

#include <algorithm>

namespace gr::dwbf {
namespace {

constexpr std::size_t header_bytes = 6;
constexpr std::uint32_t last_flag = 1 << 15;
//! In a frame that is not full, one of these follows the payload, and then zeros.
constexpr std::uint8_t data_mark = 0x80;
constexpr std::uint8_t end_mark = 0x81;
constexpr std::size_t end_bytes = 6;
constexpr std::uint32_t crc_starts = 8;

bool has_identity(traffic kind) { return kind >= traffic::live; }

std::uint32_t crc_start(traffic kind, bool is_full)
{
    const auto number = static_cast<std::uint32_t>(kind);
    return has_identity(kind) ? 2 * (number - 1) + (is_full ? 0 : 1) : number;
}

template <class Word>
Word reversed(Word x)
{
    Word result = 0;
    for (std::size_t i = 0; i < 8 * sizeof x; ++i)
        result = static_cast<Word>(result << 1 | (x >> i & 1));
    return result;
}

void put(std::uint32_t value, std::size_t size, std::uint8_t* bytes)
{
    for (; size > 0; value >>= 8)
        bytes[--size] = static_cast<std::uint8_t>(value);
}

std::uint32_t get(const std::uint8_t* bytes, std::size_t size)
{
    std::uint32_t value = 0;
    for (std::size_t i = 0; i < size; ++i)
        value = value << 8 | bytes[i];
    return value;
}

} // namespace

// This CRC takes each byte's lowest bit first.
std::uint32_t crc32(const std::uint8_t* bytes, std::size_t count, std::uint32_t start)
{
    static const divider<1> divide({ 0x04C11DB7ULL << 32 });
    divider<1>::remainder r{ std::uint64_t{ reversed(~start) } << 32 };
    std::array<std::uint8_t, 256> piece{};
    for (std::size_t done = 0; done < count; done += piece.size()) {
        const auto size = std::min(piece.size(), count - done);
        std::transform(bytes + done, bytes + done + size, piece.begin(),
                       [](auto b) { return reversed(b); });
        r = divide(piece.data(), size, r);
    }
    return ~reversed(static_cast<std::uint32_t>(r[0] >> 32));
}

frame_fields::frame_fields(std::size_t payload_bytes)
    : d_capacity(std::min<std::size_t>(payload_bytes, last_flag - 1))
{
    const std::vector<std::uint8_t> zeros(header_bytes + d_capacity);
    for (std::uint32_t start = 0; start < crc_starts; ++start)
        d_changes.push_back(crc32(zeros.data(), zeros.size(), start) ^
                            crc32(zeros.data(), zeros.size()));
}

void frame_fields::write(const link_frame& frame, std::uint8_t* block) const
{
    auto* payload = block + header_bytes;
    std::fill(std::copy_n(frame.payload, frame.size, payload), payload + d_capacity, 0);
    put(frame.sequence, 4, block);
    const bool is_full = frame.size == d_capacity;
    if (!has_identity(frame.kind)) {
        put(frame.size | (frame.is_last ? last_flag : 0), 2, block + 4);
    } else {
        put(frame.identity, 2, block + 4);
        if (frame.is_last) {
            put(frame.checksum, 4, payload);
            put(frame.copies_left, 2, payload + 4);
            payload[end_bytes] = end_mark;
        } else if (!is_full) {
            payload[frame.size] = data_mark;
        }
    }
    put(crc32(block, header_bytes + d_capacity, crc_start(frame.kind, is_full)), 4,
        payload + d_capacity);
}

std::optional<link_frame> frame_fields::read(const std::uint8_t* block, bool of_packets) const
{
    const auto* payload = block + header_bytes;
    const auto change = crc32(block, header_bytes + d_capacity) ^ get(payload + d_capacity, 4);
    const auto start = static_cast<std::uint32_t>(
        std::find(d_changes.begin(), d_changes.end(), change) - d_changes.begin());
    const auto kind = static_cast<traffic>(start < 2 ? start : start / 2 + 1);
    if (start == crc_starts || (kind == traffic::packets) != of_packets)
        return std::nullopt;
    const auto word = get(block + 4, 2);
    link_frame frame{ kind, 0, get(block, 4), payload, d_capacity };
    if (!has_identity(kind)) {
        frame.size = word & ~last_flag;
        frame.is_last = (word & last_flag) != 0;
        return frame.size <= d_capacity ? std::optional(frame) : std::nullopt;
    }
    frame.identity = static_cast<std::uint16_t>(word);
    if (start == crc_start(kind, true))
        return frame;
    for (frame.size = d_capacity - 1; frame.size > 0 && payload[frame.size] == 0;)
        --frame.size;
    if (payload[frame.size] == end_mark)
        return link_frame{
            kind, frame.identity, frame.sequence,  payload,
            0,    true,           get(payload, 4), static_cast<std::uint16_t>(get(payload + 4, 2))
        };
    return frame;
}

} // namespace gr::dwbf
