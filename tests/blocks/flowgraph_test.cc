// SPDX-License-Identifier: GPL-3.0-or-later
// Flowgraphs in C++, where LeakSanitizer can judge them.
#include "support.h"

#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/dwbf/stream_decoder.h>
#include <gnuradio/fec/decoder.h>
#include <gnuradio/top_block.h>

#include <gtest/gtest.h>

#include <filesystem>
#include <iterator>
#include <thread>

#include <malloc.h>

namespace gr::dwbf::testing {
namespace {

std::ptrdiff_t entries_of(const char* folder)
{
    return std::distance(std::filesystem::directory_iterator(folder), {});
}

TEST(flowgraph, gives_the_bits_of_a_batch)
{
    const auto c = code::make(array_matrix(31, 4, 8));
    const noisy_frames in(c, 0.7F, 1500);
    const auto variable = decoder::make(c);
    const decoded expected(variable->core(), in);

    for (const auto& block : std::vector<block_sptr>{
             stream_decoder::make(variable), fec::decoder::make(variable, sizeof(float), 1) }) {
        const auto graph = make_top_block("test");
        const auto sink = blocks::vector_sink_b::make();
        graph->connect(blocks::vector_source_f::make(in.soft), 0, block, 0);
        graph->connect(block, 0, sink, 0);
        graph->run();
        EXPECT_EQ(sink->data(), expected.bits);
    }
}

TEST(flowgraph, is_started_locked_and_stopped_many_times_without_leak_or_hang)
{
    const auto c = code::make(array_matrix(31, 4, 8));
    const auto graph = make_top_block("test");
    const auto source = blocks::vector_source_f::make(noisy_frames(c, 0.5F, 50).soft, true);
    const auto stream = stream_decoder::make(decoder::make(c));
    for (const auto& block : std::vector<block_sptr>{
             stream, fec::decoder::make(decoder::make(c), sizeof(float), 1) }) {
        graph->connect(source, 0, block, 0);
        graph->connect(block, 0, blocks::null_sink::make(1), 0);
    }
    const auto cycles = [&](int count) {
        for (int i = 0; i < count; ++i) {
            graph->start();
            graph->lock();
            graph->unlock();
            for (const auto before = stream->statistics()["frames"];
                 stream->statistics()["frames"] == before;)
                std::this_thread::sleep_for(std::chrono::microseconds(100));
            graph->stop();
            graph->wait();
        }
    };
    cycles(50);
    const auto files = entries_of("/proc/self/fd");
    const auto heap = mallinfo2().uordblks;
    cycles(250);
    EXPECT_EQ(entries_of("/proc/self/fd"), files);
    EXPECT_LT(mallinfo2().uordblks, heap + (1U << 18));
}

} // namespace
} // namespace gr::dwbf::testing
