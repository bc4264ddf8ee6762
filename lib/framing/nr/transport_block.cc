// SPDX-License-Identifier: GPL-3.0-or-later
// Encodes and decodes a 5G transport block.
#include "framing/nr/transport_block.h"

#include "code/fail.h"

#include <cmath>

namespace gr::dwbf {
namespace {

void append_crc(const crc& check, std::vector<std::uint8_t>& bits)
{
    const auto value = check.of_bits(bits.data(), bits.size());
    for (auto i = check.width(); i-- > 0;)
        bits.push_back(value >> i & 1);
}

} // namespace

//! Code block `index`'s part of a transmission (5.4.2.1).
rate_matching transport_block::matching(const transport_sending& how, std::size_t index) const
{
    const auto step = how.qm * how.layers;
    if (how.length == 0 || step == 0 || how.length % step != 0)
        fail("a transmission's length must be a multiple of qm times layers, which is ", step,
             ", not ", how.length);
    const auto symbols = how.length / step;
    const auto blocks = d_format->parts.blocks;
    const bool longer = index >= blocks - symbols % blocks;
    return { d_format->starts.at(how.version), step * (symbols / blocks + (longer ? 1 : 0)),
             how.qm };
}

transport_block::transport_block(std::shared_ptr<transport_format> format)
    : d_format(required(std::move(format), "a format")),
      d_buffers(d_format->parts.blocks, circular_buffer(d_format->buffer)),
      d_progress(d_format->parts.blocks, progress::failed),
      d_bits(d_format->parts.blocks * share())
{
}

//! Of the payload and its CRC, in each code block.
std::size_t transport_block::share() const
{
    return d_format->parts.block_bits -
           (d_format->parts.blocks > 1 ? d_format->block_crc.width() : 0);
}

void transport_block::encode(const std::uint8_t* payload,
                             const transport_sending& how,
                             std::uint8_t* out) const
{
    const auto& f = *d_format;
    const auto whole =
        f.decoder_for({ { 0, static_cast<std::uint32_t>(f.buffer.whole_size()) } })->get_code();
    std::vector<std::uint8_t> bits(payload, payload + f.payload);
    append_crc(f.payload_crc, bits);
    std::vector<std::uint8_t> buffer(whole->n());
    for (std::size_t i = 0; i < f.parts.blocks; ++i) {
        std::vector<std::uint8_t> block(&bits[i * share()], &bits[i * share()] + share());
        if (f.parts.blocks > 1)
            append_crc(f.block_crc, block);
        block.resize(whole->k());
        whole->encode(block.data(), 1, buffer.data());
        const auto part = matching(how, i);
        part.send(f.buffer, buffer.data(), out);
        out += part.length;
    }
}

void transport_block::add(const float* soft, const transport_sending& how)
{
    const std::scoped_lock lock(d_mutex);
    matching(how, 0); // Refuses a bad length before the weights take it in.
    const float weight = d_format->takes_ratios ? 1 : d_weights.next(soft, how.length, how.qm);
    for (std::size_t i = 0; i < d_buffers.size(); ++i) {
        const auto part = matching(how, i);
        d_buffers[i].add(part, soft, weight);
        soft += part.length;
        if (d_progress[i] == progress::failed)
            d_progress[i] = progress::has_news;
    }
}

bool transport_block::decode(std::uint8_t* payload)
{
    const std::scoped_lock lock(d_mutex);
    bool all_hold = true;
    for (std::size_t i = 0; i < d_buffers.size(); ++i) {
        if (d_progress[i] == progress::has_news)
            d_progress[i] = decode_block(i) ? progress::holds : progress::failed;
        all_hold = all_hold && d_progress[i] == progress::holds;
    }
    if (!all_hold)
        return false;
    if (d_format->payload_crc.of_bits(d_bits.data(), d_bits.size()) != 0) {
        // Some code block is wrong, and none can tell that it is.
        std::fill(d_progress.begin(), d_progress.end(), progress::failed);
        return false;
    }
    std::copy_n(d_bits.data(), d_format->payload, payload);
    return true;
}

bool transport_block::decode_block(std::size_t index)
{
    const auto& buffer = d_buffers[index];
    const auto bits = d_format->parts.block_bits;
    if (buffer.added() <= bits)
        return false;
    if (d_decoder.first != buffer.reached())
        d_decoder = { buffer.reached(), d_format->decoder_for(buffer.reached()) };
    if (!d_decoder.second)
        return false;
    d_decoder.second->decode(buffer.gather(d_scratch), 1, d_block);
    d_iterations += d_block.outcomes[0].iterations;
    const auto& decided = d_block.bits;
    // Asking for both leaves a wrong word far less chance than a CRC of 16 bits alone does.
    if (!d_block.outcomes[0].converged ||
        (d_buffers.size() > 1 && d_format->block_crc.of_bits(decided.data(), bits) != 0))
        return false;
    // Erasures are decided as zeros, and those pass every check and CRC.
    if (std::find(decided.begin(), decided.end(), 1) == decided.end() && buffer.informed() <= bits)
        return false;
    std::copy_n(decided.data(), share(), &d_bits[index * share()]);
    return true;
}

void transport_block::clear()
{
    const std::scoped_lock lock(d_mutex);
    for (auto& buffer : d_buffers)
        buffer.clear();
    std::fill(d_progress.begin(), d_progress.end(), progress::failed);
    d_weights.clear();
    d_iterations = 0;
}

} // namespace gr::dwbf
