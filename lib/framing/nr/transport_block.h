// SPDX-License-Identifier: GPL-3.0-or-later
// Encodes and decodes a 5G transport block.
#pragma once

#include "framing/nr/reliability.h"
#include "framing/nr/transport_format.h"

namespace gr::dwbf {

//! What may change from one transmission of a block to the next.
struct transport_sending {
    std::size_t length; //!< G
    std::size_t version;
    std::size_t qm;
    std::size_t layers;
};

//! CRCs, segmentation and combining (TS 38.212, 5.1 to 5.5). Bits take one byte each.
class transport_block
{
public:
    explicit transport_block(std::shared_ptr<transport_format> format);

    const transport_format& format() const { return *d_format; }

    void encode(const std::uint8_t* payload, const transport_sending& how, std::uint8_t* out) const;
    //! Weighs the transmission by its reliability, unless the decoder takes it for true ratios.
    void add(const float* soft, const transport_sending& how);
    //! False while a CRC fails.
    bool decode(std::uint8_t* payload);
    void clear();

    //! Since the last clear().
    std::uint64_t iterations() const { return d_iterations; }

private:
    enum class progress : std::uint8_t { failed, has_news, holds };

    std::size_t share() const;
    rate_matching matching(const transport_sending& how, std::size_t index) const;
    bool decode_block(std::size_t index);

    const std::shared_ptr<transport_format> d_format;
    std::mutex d_mutex;
    transmission_weights d_weights;
    std::vector<circular_buffer> d_buffers;
    std::vector<progress> d_progress;
    std::vector<std::uint8_t> d_bits; //!< the payload and its CRC
    result d_block;
    std::vector<float> d_scratch;
    std::pair<stretches, std::shared_ptr<batch_decoder>> d_decoder; //!< the last that was used
    std::uint64_t d_iterations = 0;
};

} // namespace gr::dwbf
