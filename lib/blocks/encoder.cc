// SPDX-License-Identifier: GPL-3.0-or-later
// The encoder as a gr-fec variable.
#include <gnuradio/dwbf/encoder.h>

#include "blocks/fec_variable.h"
#include "code/fail.h"
#include "framing/packets.h"

#include <cmath>
#include <numeric>
#include <random>
#include <utility>

namespace gr::dwbf {
namespace {

class encoder_impl final : public encoder
{
public:
    explicit encoder_impl(code::sptr c)
        : encoder("dwbf_encoder"), d_code(std::move(c)), d_packets(d_code), d_frames(d_code->k())
    {
    }

    const code::sptr& get_code() const override { return d_code; }

    /*!
     * The packed async encoder cuts its output to whole bytes, and gr-fec does not say which block
     * is calling. But that one asks for the output size once, before all else. The tagged encoder
     * asks again, and the unpacked async one first asks for the input size if this returns false.
     * So only a first answer is filled up to whole bytes.
     */
    bool set_frame_size(unsigned int frame_size) override
    {
        d_frames.announce(frame_size);
        return !d_frames.is_in_block() || sent(frame_size) % 8 == 0;
    }

    int get_input_size() override
    {
        d_frames.current().was_asked = true;
        return static_cast<int>(d_frames.size());
    }

    int get_output_size() override
    {
        auto& frame = d_frames.current();
        const bool is_first = !std::exchange(frame.was_asked, true);
        const auto bits = d_frames.size();
        frame.answer = sent(bits);
        if (is_first && frame.is_announced && d_frames.is_in_block() && frame.answer % 8 != 0)
            frame.answer = std::max(d_packets.sizes.sent_packed(bits), frame.answer);
        return static_cast<int>(frame.answer);
    }

    //! The packed async encoder's buffer holds rate() times its MTU, which must cover that filling.
    double rate() override
    {
        const double exact = rate_of(d_code->n(), d_code->k());
        return d_frames.end_announcement() ? exact : std::ceil(exact);
    }

    void generic_work(work_input<fec::generic_encoder> in, void* out) override
    {
        const auto* bits = static_cast<const std::uint8_t*>(in);
        auto* code_bits = static_cast<std::uint8_t*>(out);
        const auto& frame = d_frames.current();
        const auto size = std::max(frame.is_announced ? frame.answer : 0, sent(frame.size));
        if (std::accumulate(bits, bits + frame.size, std::uint8_t{}, std::bit_or<std::uint8_t>()) <=
            1)
            d_packets.encode(bits, frame.size, code_bits, size);
        else
            refuse(code_bits, size);
    }

private:
    std::size_t sent(std::size_t bits) const
    {
        return d_packets.sizes.sent(d_packets.sizes.filled(bits));
    }

    //! An exception would hang the flowgraph, so the frame is one that no decoder accepts.
    void refuse(std::uint8_t* code_bits, std::size_t size)
    {
        if (!d_told_of_bytes.exchange(true))
            d_logger->error("{}", "the input holds bytes above 1, but the encoder takes one bit a "
                                  "byte, and sends noise in place of such frames; put an Unpack K "
                                  "Bits block with K = 8 before it");
        std::minstd_rand random(size);
        std::generate_n(code_bits, size, [&] { return random() >> 8 & 1; });
    }

    const code::sptr d_code;
    packet_coder d_packets;
    frame_sizes d_frames;
    std::atomic<bool> d_told_of_bytes{ false };
};

} // namespace

encoder::sptr encoder::make(code::sptr c)
{
    return std::make_shared<encoder_impl>(required(std::move(c), "a code"));
}

} // namespace gr::dwbf
