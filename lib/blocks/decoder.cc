// SPDX-License-Identifier: GPL-3.0-or-later
// The decoder as a gr-fec variable.
#include <gnuradio/dwbf/decoder.h>

#include "blocks/fec_variable.h"
#include "code/fail.h"
#include "decoder/erasure_chains.h"
#include "decoder/misreadings.h"
#include "framing/packets.h"

namespace gr::dwbf {
namespace {

class decoder_impl final : public decoder
{
public:
    decoder_impl(code::sptr c, const std::string& algorithm, options given)
        : decoder("dwbf_decoder"),
          d_core(std::move(c), algorithm, std::move(given)),
          d_code(*d_core.get_code()),
          d_rate(rate_of(d_code.k(), d_code.n())),
          d_packets(d_core.get_code()),
          d_frames(d_code.k() * d_core.get_settings().integer("frames_per_call"))
    {
        const auto lost = erasure_chains(d_code).unreachable_information();
        if (lost > 0 && d_core.get_settings().osd_order() == 0)
            fail("this code cannot be decoded alone, even without noise: ", lost,
                 " information "
                 "bits are not sent, and no check leads to them. Puncture less; in 5G, combine "
                 "this redundancy version with others in dwbf.nr.TransportBlock");
    }

    batch_decoder& core() override { return d_core; }

    //! Returning false would turn off the async decoder's own check of a packet's length.
    bool set_frame_size(unsigned int frame_size) override
    {
        d_frames.announce(frame_size);
        return true;
    }

    int get_input_size() override
    {
        return static_cast<int>(d_packets.sizes.within(d_frames.size()));
    }
    int get_output_size() override
    {
        return static_cast<int>(d_packets.sizes.length_at(d_frames.size()));
    }
    float get_iterations() override { return d_frames.current().iterations; }

    //! The async decoder sizes its output by this, so after an announcement it is the packet's own.
    double rate() override
    {
        const auto size = d_frames.current().size;
        const auto length = d_packets.sizes.length_at(size);
        if (!d_frames.end_announcement() || length == size)
            return d_rate;
        constexpr double against_truncation = 1e-7;
        return d_rate * (static_cast<double>(length) + against_truncation) / size;
    }

    void generic_work(work_input<fec::generic_decoder> in, void* out) override
    {
        const auto* soft = static_cast<const float*>(in);
        auto* bits = static_cast<std::uint8_t*>(out);
        auto& frame = d_frames.current();
        const auto length = d_packets.sizes.length_at(frame.size);
        frame.is_done = true;
        frame.iterations = length % d_code.k() == 0
                               ? decode_codewords(soft, length / d_code.k(), bits)
                               : d_packets.decode(d_core, soft, frame.size, bits);
    }

private:
    //! Gives their mean iterations.
    float decode_codewords(const float* soft, std::size_t frames, std::uint8_t* bits)
    {
        thread_local std::vector<outcome> outcomes;
        outcomes.resize(frames);
        batch work;
        work.soft = soft;
        work.frames = frames;
        work.bits = bits;
        work.outcomes = outcomes.data();
        d_core.decode(work);
        if (const auto found = d_review.review(d_core, work, false); found != misreading::none)
            d_logger->warn("{}", explain(found, d_core, false));
        double total = 0;
        for (const auto& one : outcomes)
            total += one.iterations;
        return static_cast<float>(total / static_cast<double>(std::max<std::size_t>(frames, 1)));
    }

    batch_decoder d_core;
    const code& d_code;
    const double d_rate;
    input_review d_review;
    packet_coder d_packets;
    frame_sizes d_frames;
};

} // namespace

decoder::sptr decoder::make(code::sptr c, const std::string& algorithm, options given)
{
    return std::make_shared<decoder_impl>(std::move(c), algorithm, std::move(given));
}

} // namespace gr::dwbf
