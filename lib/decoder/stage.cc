// SPDX-License-Identifier: GPL-3.0-or-later
// Runs one algorithm on a batch, with the fastest kernels and any threads.
#include "decoder/stage.h"

#include "code/fail.h"
#include "message_passing/odds.h"

#include <future>

namespace gr::dwbf {
namespace {

//! A thread is worth starting for this many frames.
std::size_t frames_per_thread(const code& c)
{
    constexpr std::size_t edges_per_thread = 200000;
    return std::clamp<std::size_t>(edges_per_thread / c.h().edges(), 1, 16);
}

//! The size at which a decoder clips true ratios, if it promises ratios in return.
float clipped_ratio(const settings& s)
{
    if (!s.flag("llr") || s.flag("hard") || s.has("step"))
        return INFINITY;
    if (s.has("sigma"))
        return greatest_llr;
    return s.fixed_point() ? byte_ratio_format.limit / byte_ratio_format.steps_per_nat : INFINITY;
}

//! Otherwise output less input, which an iterative receiver passes on, has the wrong sign.
void restore_clipped_input(const float* in, std::size_t count, float limit, float* out)
{
    for (std::size_t i = 0; i < count; ++i)
        if (std::abs(in[i]) > limit && std::isfinite(in[i]) && (in[i] > 0) == (out[i] > 0))
            out[i] += in[i] - std::copysign(limit, in[i]);
}

} // namespace

stage::stage(const code& c, settings s)
    : d_code(c),
      d_settings(std::move(s)),
      d_algorithm(find_algorithm(d_settings.algorithm)),
      d_target(find_target(d_settings.text("instruction_set"))),
      d_within_frame(ask(d_algorithm.within_frame, "frame")),
      d_in_lanes(ask(d_algorithm.in_lanes, "lanes")),
      d_workers(d_settings.integer("threads"))
{
    if (d_in_lanes.make && d_settings.text("kernel") == "auto") {
        const double alone =
            d_within_frame.make ? d_within_frame.cost : scalar_cost * c.h().edges();
        d_break_even = static_cast<std::size_t>(d_in_lanes.cost / alone);
        if (d_break_even >= d_in_lanes.frames)
            d_in_lanes = {};
    }
    equip(d_workers.front(), false);
}

//! The kernel's offer if the option "kernel" allows it. Refuses a wish that cannot be met.
template <class Offer>
Offer stage::ask(const algorithm::maker<Offer>& kernel, const char* name) const
{
    const auto& wish = d_settings.text("kernel");
    if (wish != "auto" && wish != name)
        return {};
    auto offer = d_target.vector_bytes == 0 ? Offer::refuse("the instruction set has no vectors")
                 : kernel                   ? kernel(d_code, d_settings, d_target)
                                            : Offer{};
    if (wish == name && !offer.make)
        fail("kernel '", wish, "' cannot run ", d_settings.algorithm, " here: ", offer.obstacle);
    return wish == name || !offer.on_request ? offer : Offer{};
}

void stage::equip(worker& w, bool with_lanes)
{
    if (!w.single)
        w.single = d_within_frame.make ? d_within_frame.make()
                                       : d_algorithm.scalar(d_code, d_settings, d_target);
    if (with_lanes && !w.lanes)
        w.lanes = d_in_lanes.make();
}

void stage::run(worker& w, const batch& work, frame_queue& queue, bool with_lanes) const
{
    frame_queue::reader frames(queue);
    if (with_lanes) {
        // A straggler starts again from its first iteration, hence the half.
        w.lanes->decode(work, frames, d_break_even / 2, *w.single);
        return;
    }
    for (std::size_t frame = 0; frames.next(frame);)
        w.single->decode(work, frame);
}

void stage::decode(const batch& work, std::size_t count, const std::size_t* list)
{
    const auto threads =
        std::clamp<std::size_t>(count / frames_per_thread(d_code), 1, d_workers.size());
    // In one filling, the slowest frame sets the pace: about twice the mean.
    const bool with_lanes = d_in_lanes.make &&
                            (work.soft_output == nullptr || d_in_lanes.gives_soft_output) &&
                            count / threads > 2 * d_break_even;
    for (std::size_t t = 0; t < threads; ++t)
        equip(d_workers[t], with_lanes);

    frame_queue queue(count, list,
                      threads == 1 ? count : std::clamp<std::size_t>(count / threads / 16, 1, 256));
    std::vector<std::future<void>> others;
    for (std::size_t t = 1; t < threads; ++t)
        others.push_back(
            std::async(std::launch::async, [&, t] { run(d_workers[t], work, queue, with_lanes); }));
    run(d_workers.front(), work, queue, with_lanes);
    for (auto& other : others)
        other.get();

    const float limit = work.soft_output != nullptr ? clipped_ratio(d_settings) : INFINITY;
    for (std::size_t i = 0; i < count && limit < INFINITY; ++i) {
        const auto start = (list != nullptr ? list[i] : i) * d_code.n();
        restore_clipped_input(work.soft + start, d_code.sent_columns(), limit,
                              work.soft_output + start);
    }
}

std::size_t stage::best_batch() const
{
    // With so many fillings of the lanes, the idle end of a batch is a small part of it.
    constexpr std::size_t fillings = 16;
    const bool lanes_double_the_speed = d_in_lanes.make && 2 * d_break_even < d_in_lanes.frames;
    if (lanes_double_the_speed)
        return d_workers.size() * fillings * d_in_lanes.frames;
    return d_workers.size() > 1 ? d_workers.size() * frames_per_thread(d_code) : 1;
}

std::string stage::describe() const
{
    const auto precision = d_settings.text("precision");
    if (!d_in_lanes.make && !d_within_frame.make)
        return precision + ", scalar";
    std::string text = join(precision, ", ", d_target.name, ": ");
    if (d_in_lanes.make)
        text += join(d_in_lanes.frames, " lanes for batches, ");
    return text + (d_within_frame.make ? d_within_frame.layout : "scalar") +
           (d_in_lanes.make ? " for one frame" : " within each frame");
}

} // namespace gr::dwbf
