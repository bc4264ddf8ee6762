// SPDX-License-Identifier: GPL-3.0-or-later
// The radio link's blocks, which Python joins with a stock filter and offers as dwbf.link.
#pragma once

#include "link/link_format.h"

#include <gnuradio/dwbf/counting_block.h>
#include <gnuradio/dwbf/decoder.h>

namespace gr::dwbf {

//! Bytes in, symbols out. Each start begins a transmission.
class link_framer : virtual public counting_block
{
public:
    // Frames without payload: before the data for the receiver to find the signal, and after them
    // so that the stream's length gets through even where frames are lost.
    static constexpr std::size_t lead_in_frames = 4;
    static constexpr std::size_t end_frames = 6;

    struct plan {
        std::size_t samples_per_symbol = 4;
        std::optional<std::uint64_t> length;
        std::uint16_t copies = 1; //!< of that length, which the input brings one after the other
    };
    static std::shared_ptr<link_framer> make(const link_format& format, const plan& how);

    //! The identity then comes from this, and not from the first bytes. Call it before the start.
    virtual void set_checksum(std::uint32_t of_all_bytes) = 0;
    //! Without a length: the input's end is the transmission's.
    virtual void mark_end() = 0;
};

//! PDUs in, a burst of samples for each out.
class link_packet_framer : virtual public counting_block
{
public:
    static std::shared_ptr<link_packet_framer> make(const link_format& format,
                                                    const std::vector<float>& pulse,
                                                    std::size_t samples_per_symbol,
                                                    std::size_t queue_bytes);

    //! It finishes after the burst that is going out.
    virtual void end() = 0;
    //! After a stop: counts the packets as dropped that are not within the first so many samples.
    virtual void drop_beyond(std::uint64_t samples) = 0;
};

//! A packet and its CRC-32 are cut into frames. Only a transmitter's first one has the number 0.
inline constexpr std::size_t longest_packet = 65535;
inline constexpr std::uint32_t last_packet_number = 65535;

enum class link_tap : std::uint8_t { none, soft, symbols };

/*!
 * \brief Samples in, the bytes of the good frames out.
 *
 * A byte that does not follow on from the one before has the tag "offset". The tag's source is the
 * transmission: a vector that the block keeps up to date, since no byte follows the frame that
 * tells the length. Its entries are in this order.
 */
enum class transmission_entry : std::uint8_t {
    kind,
    name,
    joined_at,
    length,
    checksum,
    copies_left,
    has_ended
};
std::shared_ptr<counting_block> make_link_receiver(const link_format& format,
                                                   const psk_signal& signal,
                                                   const decoder::sptr& variable,
                                                   link_tap tap,
                                                   bool fills_gaps);

//! Samples in, whole packets out.
std::shared_ptr<counting_block> make_packet_receiver(const link_format& format,
                                                     const psk_signal& signal,
                                                     const decoder::sptr& variable);

} // namespace gr::dwbf
