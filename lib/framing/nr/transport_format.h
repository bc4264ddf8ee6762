// SPDX-License-Identifier: GPL-3.0-or-later
// The sizes of a 5G transport block (TS 38.212, 5.2.2 and 7.2), and its code blocks' decoders.
#pragma once

#include "framing/crc.h"
#include "framing/nr/circular_buffer.h"
#include "standards/nr.h"

#include <gnuradio/dwbf/batch_decoder.h>

namespace gr::dwbf {

class transport_format
{
public:
    struct segmentation {
        int base_graph;
        std::size_t blocks;     //!< C
        std::size_t block_bits; //!< K', with the CRCs and without the fillers
    };

    /*!
     * \param size the payload's bits, A
     * \param rate the code rate that is signalled, R
     * \param limit of the circular buffer, N_cb
     */
    transport_format(std::size_t size,
                     double rate,
                     std::optional<std::size_t> limit,
                     std::string algorithm_name,
                     options given);

    //! For the code that has these places as its sent bits, and no rows beyond them. Null if too
    //! few.
    std::shared_ptr<batch_decoder> decoder_for(const stretches& reached) const;

    const std::size_t payload;
    const segmentation parts;
    const nr_block block;
    const buffer_shape buffer;
    const std::array<std::size_t, 4> starts; //!< of the redundancy versions
    const crc payload_crc;
    const crc block_crc{ 24, 0x800063 };
    const std::string algorithm;
    const options decoder_options;
    bool takes_ratios = false; //!< the option llr is on
};

} // namespace gr::dwbf
