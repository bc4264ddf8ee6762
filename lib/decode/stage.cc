// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/stage.h"

#include "code/fail.h"
#include "decode/algorithms.h"

#include <future>

namespace gr::dwbf {
namespace {

//! Min-sum's lanes keep a vector for each edge; this holds them to 256 MB.
constexpr std::uint32_t most_min_sum_edges = 1U << 22;
//! A thread is worth starting for this many frames.
constexpr std::size_t frames_per_thread = 16;

bool is_min_sum(const settings& s) { return s.function.rfind("NMS", 0) == 0; }

//! What keeps these settings from the vector kernels; null if nothing does.
const char* obstacle(const graph& h, const settings& s)
{
    if (is_min_sum(s)) {
        if (s.max_iterations() == 0)
            return "max_iterations is 0";
        return h.edges() > most_min_sum_edges ? "the code has too many ones" : nullptr;
    }
    if (!find_algorithm(s.algorithm).is_dwbf() ||
        (s.rule != "S" && s.rule != "M1" && s.rule != "M2"))
        return "the algorithm has none";
    if (s.real("eta") != 0)
        return "eta is not 0";
    if (h.max_bit_degree() > INT8_MAX ||
        (needs_tags(s) && h.max_check_degree() > layout::greatest_tag))
        return "a weight is over 127";
    if (!s.fixed_point())
        return nullptr;
    for (std::uint32_t weight = 1; weight <= h.max_bit_degree(); ++weight)
        if (fixed_alpha(s.alpha_for(weight)) > INT16_MAX)
            return "alpha is 2 or more";
    if (s.rule == "M2" && (s.list("theta")[0] + s.list("theta")[2]) * h.max_bit_degree() > 254)
        return "the votes do not fit a byte";
    return nullptr;
}

} // namespace

stage::stage(const code& c, settings s)
    : d_code(c),
      d_settings(std::move(s)),
      d_target(find_target(d_settings.text("instruction_set"))),
      d_kernels(kernels_for(d_target)),
      d_workers(d_settings.integer("threads"))
{
    choose_kernels();
    equip(d_workers.front(), false);
}

void stage::choose_kernels()
{
    const auto& s = d_settings;
    const auto& h = d_code.h();
    const auto& wish = s.text("kernel");
    const char* why_not =
        d_kernels.vector_bytes == 0 ? "the instruction set has no vectors" : obstacle(h, s);
    const bool has_frame = !is_min_sum(s) && s.fixed_point();
    if (why_not == nullptr && wish == "frame" && !has_frame)
        why_not = "it exists for fixed-point DWBF only";
    if (why_not != nullptr && (wish == "lanes" || wish == "frame"))
        fail("kernel '", wish, "' cannot run ", s.algorithm, " here: ", why_not);
    // The scalar engine follows a single flip where it leads; kernels pass over everything.
    if (why_not != nullptr || wish == "scalar" || (wish == "auto" && s.rule == "S"))
        return;

    if (has_frame && wish != "lanes")
        d_frame_layout = frame_layout(h, d_kernels.vector_bytes, needs_tags(s));
    if (wish == "frame")
        return;

    const std::uint32_t fixed_bytes = is_min_sum(s) ? 2 : 1;
    d_lanes = d_kernels.vector_bytes / (s.fixed_point() ? fixed_bytes : 4);
    if (wish == "lanes")
        return;
    // One iteration of all lanes and of one frame, in the units of layout::cost().
    const double lane_cost = 2.2 * h.edges() + 5.0 * (h.bits() + h.checks());
    const double single_cost = d_frame_layout ? d_frame_layout->cost() : 8.0 * h.edges();
    d_break_even = static_cast<std::size_t>(lane_cost / single_cost);
    if (d_break_even >= d_lanes)
        d_lanes = 0;
}

void stage::equip(worker& w, bool with_lanes)
{
    if (!w.single)
        w.single = d_frame_layout ? d_kernels.dwbf_frame(d_code, d_settings, *d_frame_layout)
                                  : make_scalar_engine(d_code, d_settings);
    if (!with_lanes || w.lanes)
        return;
    if (!d_lane_layout)
        d_lane_layout = lane_layout(d_code.h(), d_lanes);
    const auto make = is_min_sum(d_settings) ? d_kernels.min_sum_lanes : d_kernels.dwbf_lanes;
    w.lanes = make(d_code, d_settings, *d_lane_layout);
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
    const auto threads = std::clamp<std::size_t>(count / frames_per_thread, 1, d_workers.size());
    // In one filling, the slowest frame sets the pace: about twice the mean.
    const bool with_lanes = d_lanes > 0 && count / threads > 2 * d_break_even;
    for (std::size_t t = 0; t < threads; ++t)
        equip(d_workers[t], with_lanes);

    frame_queue queue(count, list,
                      threads == 1 ? count : std::min<std::size_t>(count / threads / 16, 256));
    std::vector<std::future<void>> others;
    for (std::size_t t = 1; t < threads; ++t)
        others.push_back(
            std::async(std::launch::async, [&, t] { run(d_workers[t], work, queue, with_lanes); }));
    run(d_workers.front(), work, queue, with_lanes);
    for (auto& other : others)
        other.get();
}

std::string stage::describe() const
{
    const auto precision = d_settings.text("precision");
    if (d_lanes == 0 && !d_frame_layout)
        return precision + ", scalar";
    std::string text = join(precision, ", ", d_target.name, ": ");
    if (d_lanes > 0)
        text += join(d_lanes, " lanes for batches, ");
    return text + (d_frame_layout ? d_frame_layout->name : "scalar") +
           (d_lanes > 0 ? " for one frame" : " within each frame");
}

} // namespace gr::dwbf
