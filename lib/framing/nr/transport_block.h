// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/crc.h"
#include "framing/nr/circular_buffer.h"

#include <gnuradio/dwbf/batch_decoder.h>

#include <functional>

namespace gr::dwbf {

//! The sizes of a 5G transport block, which python/dwbf/nr/ works out, and its decoders.
struct transport_format {
    std::size_t payload;               //!< A
    std::size_t blocks;                //!< C
    std::size_t block_bits;            //!< K'
    std::size_t buffer;                //!< N_cb less its fillers
    std::array<std::size_t, 4> starts; //!< of the redundancy versions
    std::size_t qm;
    std::size_t layers;
    crc payload_crc;
    crc block_crc;
    //! A decoder for the code that has these places as its sent bits, and no rows beyond them.
    std::function<std::shared_ptr<batch_decoder>(const stretches&)> make_decoder;

    //! make_decoder(), for each pattern once. Threads may share it.
    std::shared_ptr<batch_decoder> decoder_for(const stretches& reached);
    //! Code block `index`'s part of a transmission of `length` bits (5.4.2.1).
    rate_matching matching(std::size_t length, long version, std::size_t index) const;

    std::mutex mutex{}; // NOLINT(*-redundant-member-init)
    std::map<stretches, std::shared_ptr<batch_decoder>>
        decoders{}; // NOLINT(*-redundant-member-init)
};

//! CRCs, segmentation and combining (TS 38.212, 5.1 to 5.5). Bits take one byte each.
class transport_block
{
public:
    explicit transport_block(std::shared_ptr<transport_format> format);

    const transport_format& format() const { return *d_format; }

    void
    encode(const std::uint8_t* payload, std::size_t length, long version, std::uint8_t* out) const;
    void add(const float* soft, std::size_t length, long version);
    //! False while a CRC fails.
    bool decode(std::uint8_t* payload);
    void clear();

    //! Since the last clear().
    std::uint64_t iterations() const { return d_iterations; }

private:
    enum class progress : std::uint8_t { failed, has_news, holds };

    std::size_t share() const;
    bool decode_block(std::size_t index);

    const std::shared_ptr<transport_format> d_format;
    std::mutex d_mutex;
    std::vector<circular_buffer> d_buffers;
    std::vector<progress> d_progress;
    std::vector<std::uint8_t> d_bits; //!< the payload and its CRC
    std::vector<std::uint8_t> d_block;
    std::vector<float> d_scratch;
    std::uint64_t d_iterations = 0;
};

} // namespace gr::dwbf
