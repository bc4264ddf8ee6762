// SPDX-License-Identifier: GPL-3.0-or-later
// The lengths of a packet in gr-fec's tagged and async blocks.
#pragma once

#include <gnuradio/dwbf/code.h>

#include <algorithm>

namespace gr::dwbf {

/*!
 * \brief How many code bits a packet gets, and how a decoder finds its length again.
 *
 * gr-fec tells a decoder only a frame size: the number of code bits times the code's rate. Some
 * blocks round that, and others cut off its fraction. So a packet's code bits keep the code's
 * rate, and no two lengths give the same frame size. A packet is whole codewords or whole bytes.
 */
class packet_sizes
{
public:
    explicit packet_sizes(const code& c) : d_k(c.k()), d_n(c.n()) {}

    //! The length with which a packet arrives. Zeros fill its last byte.
    std::size_t filled(std::size_t bits) const { return is_whole(bits) ? bits : in_bytes(bits); }
    std::size_t codewords(std::size_t bits) const { return (bits + d_k - 1) / d_k; }

    //! The code bits that carry a filled packet. Any that follow are zeros.
    std::size_t used(std::size_t bits) const
    {
        return is_plain(bits) ? codewords(bits) * d_n : within(bits);
    }
    //! The code bits that are sent, one to a byte.
    std::size_t sent(std::size_t bits) const
    {
        if (is_whole(bits))
            return used(bits);
        // Near a rate of 1, the packed packet of a byte less may round up to this frame size.
        const auto least = std::max(bits, rounded(sent_packed(bits - 8)) + 1);
        return beyond(is_plain(bits) ? codewords(bits) * d_k - 1 : least);
    }
    //! The code bits that are sent, eight to a byte.
    std::size_t sent_packed(std::size_t bits) const { return in_bytes(beyond(bits)); }

    //! The packet's length, from gr-fec's frame size.
    std::size_t length_at(std::size_t frame_size) const
    {
        const auto bits = frame_size / 8 * 8;
        if (frame_size >= codewords(bits) * d_k)
            return frame_size / d_k * d_k;
        return frame_size == rounded(sent_packed(bits - 8)) ? bits - 8 : bits;
    }
    //! The code bits that have surely come, with that frame size.
    std::size_t within(std::size_t frame_size) const { return frame_size * d_n / d_k; }

    /*!
     * Whether a packet is sent as plain codewords, perhaps without their very last bits. So it is
     * where it fills them so nearly that a decoder could not tell it from whole ones.
     */
    bool is_plain(std::size_t bits) const
    {
        const auto room = codewords(bits) * d_k;
        return room == bits || (room - bits < 8 && sent_packed(bits) >= beyond(room - 1));
    }

private:
    static std::size_t in_bytes(std::size_t bits) { return (bits + 7) / 8 * 8; }
    bool is_whole(std::size_t bits) const { return bits % d_k == 0; }
    std::size_t beyond(std::size_t bits) const { return (bits * d_n + d_k - 1) / d_k; }
    std::size_t rounded(std::size_t sent) const { return (2 * sent * d_k + d_n) / (2 * d_n); }

    std::size_t d_k;
    std::size_t d_n;
};

} // namespace gr::dwbf
