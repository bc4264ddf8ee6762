// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes a 5G code that it knows by name and a code from an alist file, and receives CCSDS frames.
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/dwbf/alist.h>
#include <gnuradio/dwbf/ccsds_receiver.h>
#include <gnuradio/dwbf/stream_decoder.h>
#include <gnuradio/top_block.h>

#include <iostream>
#include <random>

namespace {

using bytes = std::vector<std::uint8_t>;
constexpr std::size_t frames = 10;

struct random_frames {
    explicit random_frames(const gr::dwbf::code::sptr& code)
        : bits(frames * code->k()), codewords(frames * code->n())
    {
        for (auto& bit : bits)
            bit = random() % 2;
        code->encode(bits.data(), frames, codewords.data());
    }

    float sent(std::uint8_t bit) { return (bit != 0 ? 1.0F : -1.0F) + noise(random); }

    std::mt19937 random;
    std::normal_distribution<float> noise{ 0, 0.4F };
    bytes bits;
    bytes codewords;
};

template <class Item>
bytes run(const std::vector<Item>& input, const gr::block_sptr& block)
{
    const auto graph = gr::make_top_block("consumer");
    const auto sink = gr::blocks::vector_sink_b::make();
    graph->connect(gr::blocks::vector_source<Item>::make(input), 0, block, 0);
    graph->connect(block, 0, sink, 0);
    graph->run();
    return sink->data();
}

void decode(const gr::dwbf::code::sptr& code, const gr::dwbf::decoder::sptr& decoder)
{
    random_frames in(code);
    std::vector<float> soft;
    for (const auto bit : in.codewords)
        soft.push_back(in.sent(bit));

    const auto block = gr::dwbf::stream_decoder::make(decoder);
    const bool is_right =
        run(soft, block) == in.bits && decoder->core().decode(soft.data(), frames).bits == in.bits;
    std::cout << (is_right ? "right" : "wrong") << " after " << block->statistics()["iterations"]
              << " iterations\n";
}

void receive_ccsds()
{
    constexpr int samples_per_symbol = 4;
    constexpr std::uint64_t marker = 0x034776C7272895B0;
    const auto code = gr::dwbf::code::named("ar4ja-2048-1024");
    random_frames in(code);
    bytes randomiser(8, 1);
    for (std::size_t i = 8; i < code->n(); ++i)
        randomiser.push_back(randomiser[i - 1] ^ randomiser[i - 3] ^ randomiser[i - 5] ^
                             randomiser[i - 8]);

    std::vector<gr_complex> samples;
    const auto send = [&](std::uint8_t bit) {
        for (int i = 0; i < samples_per_symbol; ++i)
            samples.push_back(in.sent(bit) * std::polar(1.0F, 0.01F * samples.size()));
    };
    for (std::size_t i = 0; i < in.codewords.size(); ++i) {
        for (int bit = 63; bit >= 0 && i % code->n() == 0; --bit)
            send(marker >> bit & 1);
        send(in.codewords[i] ^ randomiser[i % code->n()]);
    }

    const auto got = run(samples, gr::dwbf::ccsds_receiver::make(code, samples_per_symbol));
    bool is_right = 8 * got.size() == in.bits.size();
    for (std::size_t i = 0; is_right && i < in.bits.size(); ++i)
        is_right = (got[i / 8] >> (7 - i % 8) & 1) == in.bits[i];
    std::cout << (is_right ? "right" : "wrong") << " CCSDS frames\n";
}

} // namespace

int main(int, char** argv)
{
    const auto by_name = gr::dwbf::code::named("nr-2000-1000");
    decode(by_name, gr::dwbf::decoder::make(by_name));
    const auto from_file = gr::dwbf::code::make(gr::dwbf::read_alist(argv[1]));
    decode(from_file,
           gr::dwbf::decoder::make(from_file, "M2-DWBF-B", { { "max_iterations", 20.0 } }));
    receive_ccsds();
}
