// SPDX-License-Identifier: GPL-3.0-or-later
// The core without GNU Radio, so that it also runs cross-compiled and under ThreadSanitizer.
#include "support.h"

#include <gnuradio/dwbf/alist.h>

#include <gtest/gtest.h>

#include <cmath>
#include <future>
#include <iostream>

namespace gr::dwbf::testing {
namespace {

using namespace std::string_literals;

//! FNV-1a.
template <class T>
void mix(std::uint64_t& hash, const std::vector<T>& values)
{
    const auto* first = reinterpret_cast<const std::uint8_t*>(values.data());
    for (std::size_t i = 0; i < values.size() * sizeof(T); ++i)
        hash = (hash ^ first[i]) * 0x100000001B3U;
}

TEST(kernels, agree_with_the_scalar_engine_on_every_instruction_set)
{
    for (const auto& h :
         { array_matrix(67, 4, 8), array_matrix(13, 4, 11, true), array_matrix(23, 16, 23) }) {
        const auto c = code::make(h);
        noisy_frames in(c, 0.7F, 70);
        in.soft[5] = NAN;
        in.soft[c->n() + 1] = INFINITY;
        std::fill_n(&in.soft[std::size_t{ 2 } * c->n()], c->n(), 0);
        for (const auto* name : { "M1-DWBF-F", "M1-DWBF-A", "M2-DWBF-B", "M2-DWBF-F", "S-DWBF-B",
                                  "NMS-layered", "M1-DWBF-X", "OMS-layered", "minstar-layered" }) {
            for (const auto& precision : { "fixed"s, "float"s }) {
                options given{ { "precision", precision },
                               { "max_iterations", 8.0 },
                               { "kernel", "scalar"s } };
                batch_decoder scalar(c, name, given);
                const decoded expected(scalar, in);
                for (const auto& set : instruction_sets()) {
                    for (const auto& kernel : { "lanes"s, "frame"s }) {
                        if (set == "none" || (kernel == "frame" && precision == "float"))
                            continue;
                        given["kernel"] = kernel;
                        given["instruction_set"] = set;
                        batch_decoder vectors(c, name, given);
                        EXPECT_TRUE(decoded(vectors, in) == expected)
                            << name << ", " << vectors.engine();
                    }
                }
            }
        }
    }
}

// The values were taken on x86-64, where the Python tests hold these engines to the
// reference. Only the last may ever change, and then Plan.revision() must rise.
TEST(platforms, give_the_same_noise_and_the_same_results)
{
    const auto c = code::make(array_matrix(31, 3, 7));
    const noisy_frames in(c, 0.7F, 100);
    std::uint64_t noise = 0;
    mix(noise, in.soft);
    EXPECT_EQ(noise, 370539246056143551U);

    std::uint64_t papers = 0;
    std::uint64_t others = 0;
    for (const auto& algorithm : list_algorithms()) {
        batch_decoder decoder(c, algorithm.name, { { "max_iterations", 20.0 } });
        const decoded out(decoder, in);
        auto& results = algorithm.papers ? papers : others;
        mix(results, out.codewords);
        mix(results, out.iterations);
    }
    EXPECT_EQ(papers, 10677378849503223113U);
    EXPECT_EQ(others, 14240332654744834568U);
    std::cout << batch_decoder(c).engine() << '\n';
}

TEST(threads, change_no_result)
{
    const auto c = code::make(array_matrix(31, 4, 8));
    const noisy_frames in(c, 0.75F, 700);
    batch_decoder one(c, "M2-DWBF-B", { { "rescue", true } });
    batch_decoder three(c, "M2-DWBF-B", { { "rescue", true }, { "threads", 3.0 } });
    EXPECT_TRUE(decoded(one, in) == decoded(three, in));
}

TEST(threads, may_share_one_decoder_and_one_code)
{
    const auto c = code::make(array_matrix(31, 4, 8));
    batch_decoder shared(c, "M2-DWBF-B", { { "threads", 2.0 } });
    const auto use = [&] {
        const noisy_frames in(c, 0.7F, 100);
        batch_decoder own(c, "M2-DWBF-B");
        const decoded expected(own, in);
        for (int i = 0; i < 5; ++i) {
            shared.set("max_iterations", 50.0);
            EXPECT_TRUE(decoded(shared, in) == expected);
        }
    };
    auto other = std::async(std::launch::async, use);
    use();
    other.get();
}

TEST(encoder, gives_codewords_by_table_and_by_substitution)
{
    for (const auto p : { 31U, 499U }) {
        const auto c = code::make(array_matrix(p, 3, 9));
        const noisy_frames in(c, 1, 3);
        for (std::size_t frame = 0; frame < in.frames; ++frame) {
            const auto* word = &in.codewords[frame * c->n()];
            for (std::uint32_t check = 0; check < c->m(); ++check)
                ASSERT_EQ(c->h().parity(check, word), 0);
            for (std::uint32_t i = 0; i < c->k(); ++i)
                ASSERT_EQ(word[c->info_positions()[i]], in.bits[frame * c->k() + i]);
        }
    }
}

TEST(alist, is_refused_wherever_it_is_cut_short)
{
    const std::string text = "4 2\n2 3\n1 2 2 1\n3 3\n1 0\n1 2\n2 1\n2 0\n3 1 2\n2 3 4";
    EXPECT_EQ(parse_alist(text, "h").row_bits(), (index_list{ 0, 1, 2, 1, 2, 3 }));
    for (std::size_t length = 0; length < text.size(); ++length)
        EXPECT_THROW(parse_alist(text.substr(0, length), "h"), std::invalid_argument) << length;
}

} // namespace
} // namespace gr::dwbf::testing
