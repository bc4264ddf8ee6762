// SPDX-License-Identifier: GPL-3.0-or-later
// Finding frames, without a scheduler.
#include "support.h"

#include "framing/ccsds/frame_sync.h"
#include "framing/tagged_frames.h"

#include <gtest/gtest.h>

#include <random>

namespace gr::dwbf::testing {
namespace {

using places = std::vector<std::uint64_t>;

//! A stream in which the frames at `good` decode, with so many corrections.
struct tagged_stream {
    std::size_t length = 0;
    places starts;
    std::map<std::uint64_t, long> good;
    std::map<std::uint64_t, tagged_frames::frame_kind> codes{};

    places found{};
    std::size_t skipped = 0, dropped = 0, trials = 0;

    void run(tagged_frames frames, std::size_t piece)
    {
        found.clear();
        skipped = dropped = trials = 0;
        std::uint64_t place = 0;
        const auto trial = [&](int, std::size_t ahead) -> std::optional<long> {
            ++trials;
            const auto frame = good.find(place + ahead);
            return frame != good.end() ? std::optional(frame->second) : std::nullopt;
        };
        auto start = starts.begin();
        auto code = codes.begin();
        for (std::uint64_t end = 0; end < length;) {
            end = std::min(end + piece, length);
            for (; start != starts.end() && *start < end; ++start)
                frames.add_start(*start);
            for (; code != codes.end() && code->first < end; ++code)
                frames.add_code(code->first, code->second);
            while (const auto step = frames.next(end - place, end == length, trial)) {
                for (std::size_t i = 0; i < step->frames; ++i)
                    found.push_back(place + i * frames.kind().length);
                place += step->used;
                skipped += step->skipped;
                dropped += step->dropped ? 1 : 0;
            }
        }
        EXPECT_EQ(place, length);
    }
};

const tagged_frames by_start_tags({ 0, 100 }, false);

TEST(tagged_frames, follow_each_other_from_the_first_tag)
{
    tagged_stream s{ 350, { 20 }, {} };
    s.run(by_start_tags, 1000);
    EXPECT_EQ(s.found, (places{ 20, 120, 220 }));
    EXPECT_EQ(s.skipped, 50U);
    EXPECT_EQ(s.trials, 0U);
}

TEST(tagged_frames, ignore_a_tag_within_a_frame_that_decodes)
{
    tagged_stream s{ 300, { 0, 70 }, { { 0, 0 }, { 100, 0 } } };
    s.run(by_start_tags, 1000);
    EXPECT_EQ(s.found, (places{ 0, 100, 200 }));
}

TEST(tagged_frames, drop_a_frame_that_a_tag_cuts_short_and_that_fails)
{
    tagged_stream s{ 270, { 0, 70 }, {} };
    s.run(by_start_tags, 1000);
    EXPECT_EQ(s.found, (places{ 70, 170 }));
    EXPECT_EQ(s.dropped, 1U);
}

TEST(tagged_frames, prefer_the_start_that_needs_fewer_corrections)
{
    tagged_stream s{ 112, { 10, 12 }, { { 10, 3 }, { 12, 1 } } };
    s.run(by_start_tags, 1000);
    EXPECT_EQ(s.found, (places{ 12 }));
}

TEST(tagged_frames, trust_a_code_tag_and_skip_an_unknown_code)
{
    tagged_stream s{
        400, {}, {}, { { 5, { 0, 100 } }, { 150, { 1, 30 } }, { 210, {} }, { 300, { 0, 100 } } }
    };
    s.run({ {}, true }, 1000);
    EXPECT_EQ(s.found, (places{ 5, 150, 180, 300 }));
    EXPECT_EQ(s.skipped, 5U + 45 + 90);
}

TEST(tagged_frames, do_not_depend_on_the_pieces)
{
    std::mt19937 random;
    for (int round = 0; round < 300; ++round) {
        tagged_stream s{ 2000, {}, {} };
        for (std::uint64_t place = 0; place < s.length; ++place) {
            if (random() % 60 == 0)
                s.starts.push_back(place);
            if (random() % 3 == 0)
                s.good[place] = static_cast<long>(random() % 9);
            if (const int code = static_cast<int>(random() % 2000); code < 3)
                s.codes[place] = { code, std::size_t{ 50 } * code };
        }
        s.run(by_start_tags, s.length);
        const auto whole = s;
        for (const std::size_t piece : { 1, 37, 100 }) {
            s.run(by_start_tags, piece);
            ASSERT_EQ(std::tie(s.found, s.skipped, s.dropped),
                      std::tie(whole.found, whole.skipped, whole.dropped));
        }
    }
}

// With work that grew as the square of the tags, this would take hours.
TEST(tagged_frames, try_each_start_once_where_every_value_has_a_tag)
{
    tagged_stream s{ 2'000'000, {}, {} };
    for (std::uint64_t place = 0; place < s.length; ++place) {
        s.starts.push_back(place);
        if (place % 100'000 == 7)
            s.good[place] = 0;
    }
    s.run({ { 0, 100'000 }, false }, s.length);
    EXPECT_EQ(s.found.size(), 19U);
    EXPECT_LE(s.trials, s.length);
}

TEST(frame_sync, finds_marked_frames_of_either_sign_in_pieces_of_any_size)
{
    const auto c = code::named("ccsds-tc-256-128");
    const noisy_frames in(c, 0.4F, 30);
    bytes marker;
    for (int i = 63; i >= 0; --i)
        marker.push_back(0x034776C7272895B0U >> i & 1);
    std::vector<float> values(77, 0.1F);
    places starts;
    for (std::size_t frame = 0; frame < in.frames; ++frame) {
        values.resize(values.size() + (frame == 11 ? 5 : 0));
        starts.push_back(values.size());
        const float sign = frame < 20 ? 1 : -1;
        // Without a randomiser, these two may have slipped into other codewords.
        if (frame == 10 || frame == 19)
            starts.pop_back();
        for (const auto bit : marker)
            values.push_back(frame == 5 ? 0 : sign * (bit != 0 ? 1.0F : -1.0F));
        for (std::size_t i = 0; i < c->n(); ++i)
            values.push_back(sign * in.soft[frame * c->n() + i]);
    }
    for (const std::size_t piece : { 1, 100, 100000 }) {
        places found;
        ccsds_options how;
        how.marker = { 0x03, 0x47, 0x76, 0xC7, 0x27, 0x28, 0x95, 0xB0 };
        how.randomiser = ccsds_randomiser::none;
        counters totals(codeblock_decoder::counted());
        frame_sync sync(
            { c, how }, totals,
            { [&](const auto& frame) { found.push_back(frame.offset); }, [](const auto&) {} });
        std::size_t first = 0;
        for (std::size_t end = 0; end < values.size();) {
            end = std::min(end + piece, values.size());
            first += sync.scan(values.data() + first, end - first);
            ASSERT_LE(end - first, sync.most_kept());
        }
        sync.finish(values.data() + first, values.size() - first);
        EXPECT_EQ(found, starts);
    }
}

} // namespace
} // namespace gr::dwbf::testing
