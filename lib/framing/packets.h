// SPDX-License-Identifier: GPL-3.0-or-later
// Packets that do not fill whole codewords, by shortening and puncturing.
#pragma once

#include "framing/packet_sizes.h"

#include <gnuradio/dwbf/batch_decoder.h>

namespace gr::dwbf {

/*!
 * \brief Codes a packet of any length at the code's own rate, much as IEEE 802.11 does.
 *
 * The packet's bits are shared evenly among the fewest codewords that hold them. A codeword's other
 * information bits are zero, and are not sent. Its parity bits are thinned out evenly until the
 * rate is the code's again. What remains is sent in the order of H's columns.
 *
 * Every bit of the packet is sent, even in a column that the code would puncture. So without noise
 * any packet arrives, however little of a codeword it fills. Threads may share an object.
 */
class packet_coder
{
public:
    explicit packet_coder(code::sptr c) : sizes(*c), d_code(std::move(c)) {}

    //! Fills `size` code bits, which sizes.sent() or sizes.sent_packed() has given.
    void encode(const std::uint8_t* bits, std::size_t length, std::uint8_t* out, std::size_t size);

    /*!
     * Fills sizes.length_at(frame_size) bits, and gives the mean of the codewords' iterations.
     * \param decoder is for the code, and lends its algorithm and options
     */
    float
    decode(batch_decoder& decoder, const float* soft, std::size_t frame_size, std::uint8_t* bits);

    const packet_sizes sizes;

private:
    //! Where the bits of one codeword are, in the packet and among the code bits.
    struct share {
        std::size_t first_bit;
        std::size_t bits;
        std::size_t first_sent;
        const index_list& columns; //!< one for each code bit
    };

    const code& unpunctured();
    template <class Visit>
    void for_each_share(std::size_t length, Visit visit);
    const index_list& columns_for(std::size_t bits, std::size_t sent);
    void decode_shortened(batch_decoder& decoder,
                          const float* soft,
                          std::size_t length,
                          std::uint8_t* bits);

    const code::sptr d_code;
    std::mutex d_mutex;
    code::sptr d_unpunctured;
    index_list d_parity; //!< its parity columns that the code sends
    std::map<std::pair<std::size_t, std::size_t>, index_list> d_columns;
    std::unique_ptr<batch_decoder> d_decoder; //!< for d_unpunctured, if that is another code
    std::vector<std::uint8_t> d_bits;
    std::vector<std::uint8_t> d_words;
    std::vector<float> d_soft;
    result d_result;
};

} // namespace gr::dwbf
