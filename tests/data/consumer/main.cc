// SPDX-License-Identifier: GPL-3.0-or-later
// Encodes with the alist file that it is given, spoils one bit of each frame, and decodes.
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/dwbf/alist.h>
#include <gnuradio/dwbf/encoder.h>
#include <gnuradio/dwbf/pdu_decoder.h>
#include <gnuradio/dwbf/pdu_encoder.h>
#include <gnuradio/dwbf/stream_decoder.h>
#include <gnuradio/top_block.h>

#include <iostream>
#include <random>

int main(int, char** argv)
{
    const auto code = gr::dwbf::code::make(gr::dwbf::read_alist(argv[1]));
    const auto decoder = gr::dwbf::decoder::make(code, "M2-DWBF-B", { { "max_iterations", 20.0 } });

    constexpr std::size_t frames = 10;
    std::vector<std::uint8_t> bits(frames * code->k());
    std::vector<std::uint8_t> codewords(frames * code->n());
    std::mt19937 random;
    for (auto& bit : bits)
        bit = random() % 2;
    code->encode(bits.data(), frames, codewords.data());
    std::vector<float> soft;
    for (const auto bit : codewords)
        soft.push_back((bit != 0 ? 1.0F : -1.0F) * (soft.size() % code->n() == 3 ? -0.2F : 1));

    const auto graph = gr::make_top_block("consumer");
    const auto block = gr::dwbf::stream_decoder::make(decoder);
    const auto sink = gr::blocks::vector_sink_b::make();
    graph->connect(gr::blocks::vector_source_f::make(soft), 0, block, 0);
    graph->connect(block, 0, sink, 0);
    graph->run();
    std::cout << (sink->data() == bits ? "right" : "wrong") << " after "
              << block->statistics().iterations << " iterations\n";
}
