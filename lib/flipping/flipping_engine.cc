// SPDX-License-Identifier: GPL-3.0-or-later
// Chang and Su, 2015, Algorithms 1 and 2.
#include "flipping/flipping_engine.h"

namespace gr::dwbf {

flipping_engine::flipping_engine(const code& c,
                                 const settings& s,
                                 function_ptr function,
                                 rule_ptr rule)
    : frame_engine(c),
      d_scaler(c, s, function->format()),
      d_break_loops(s.flag("break_loops")),
      d_max_iterations(s.max_iterations()),
      d_attempts(s.has("attempts") ? static_cast<int>(s.integer("attempts")) : 1),
      d_smoothing(s.has("smoothing") ? static_cast<int>(s.integer("smoothing")) : 0),
      d_function(std::move(function)),
      d_rule(std::move(rule)),
      d_frame(c.h()),
      d_energy(c.h().bits()),
      d_ones_over_zeros(d_smoothing > 0 ? c.h().bits() : 0)
{
    d_flips.bits.reserve(c.h().bits());
}

outcome flipping_engine::decode_frame(const float* soft)
{
    auto& f = d_frame;
    f.load(soft, d_scaler);
    if (f.scale.blank()) {
        f.word = f.hard;
        f.iteration = 0;
        return {};
    }
    d_rule->preprocess(f.h, f);

    outcome result;
    for (f.attempt = 0; f.attempt < d_attempts && !result.converged; ++f.attempt) {
        run();
        result = { result.iterations + f.iteration, f.syndrome_weight == 0 };
    }
    return result;
}

//! For functions with dynamic weights, whose E turns with each flip.
float flipping_engine::write_reliabilities(float* out)
{
    const auto& f = d_frame;
    for (std::uint32_t bit = 0; bit < d_code.sent_columns(); ++bit)
        out[bit] = f.iteration == 0 ? f.magnitude[bit] : std::max(-d_energy[bit], 0.0F);
    return f.scale.unit;
}

void flipping_engine::run()
{
    auto& f = d_frame;
    f.restart();
    if (f.syndrome_weight == 0)
        return;
    d_function->start(f);
    d_rule->start(f, *d_function);
    d_loops.start();
    std::fill(d_ones_over_zeros.begin(), d_ones_over_zeros.end(), 0);

    while (f.syndrome_weight != 0 && f.iteration < d_max_iterations) {
        ++f.iteration;
        if (!iterate())
            return;
        if (f.iteration > d_max_iterations - d_smoothing)
            for (std::uint32_t bit = 0; bit < f.h.bits(); ++bit)
                d_ones_over_zeros[bit] += 2 * f.word[bit] - 1;
    }
    if (f.syndrome_weight != 0)
        smooth();
}

//! False if the rule gives up.
bool flipping_engine::iterate()
{
    auto& f = d_frame;
    d_function->evaluate(f, d_energy);

    d_flips.bits.clear();
    d_flips.fallback = false;
    d_rule->select(f, d_energy, d_flips);
    const bool loop = d_break_loops && !d_flips.bits.empty() &&
                      d_loops.would_repeat(loop_detector::change_of(d_flips.bits));
    if (loop)
        d_rule->break_loop(f, d_energy, d_loops, d_flips);
    if (d_trace != nullptr)
        trace_selection(loop);
    if (loop && d_flips.bits.empty())
        return false;

    if (d_break_loops)
        d_loops.advance(loop_detector::change_of(d_flips.bits));
    for (const auto bit : d_flips.bits)
        f.flip(bit);
    d_function->update(f, d_flips.bits, d_energy);
    if (d_trace != nullptr)
        trace_update();
    return true;
}

//! Takes each bit's majority over the last iterations; a tie changes nothing.
void flipping_engine::smooth()
{
    for (std::uint32_t bit = 0; bit < d_ones_over_zeros.size(); ++bit)
        if (d_ones_over_zeros[bit] * (2 * d_frame.word[bit] - 1) < 0)
            d_frame.flip(bit);
}

void flipping_engine::trace_selection(bool loop)
{
    const auto& f = d_frame;
    auto& rows = d_trace->iterations;
    rows.resize(std::max<std::size_t>(rows.size(), f.iteration));
    auto& row = rows[f.iteration - 1];
    ++row.frames;
    row.unsatisfied += f.syndrome_weight;
    row.flipped += d_flips.bits.size();
    row.fallbacks += d_flips.fallback ? 1 : 0;
    row.loops += loop ? 1 : 0;

    const auto& edges = d_trace->bin_edges;
    if (d_sent == nullptr || edges.size() < 2)
        return;
    row.right.resize(edges.size() - 1);
    row.wrong.resize(edges.size() - 1);
    const double unit = d_function->unit(f);
    for (std::uint32_t bit = 0; bit < d_code.sent_columns(); ++bit) {
        // The outer bins take everything beyond them.
        const auto above =
            std::upper_bound(edges.begin() + 1, edges.end() - 1, d_energy[bit] / unit);
        ++(f.word[bit] == d_sent[bit] ? row.right : row.wrong)[above - edges.begin() - 1];
    }
}

void flipping_engine::trace_update()
{
    const auto* visited = d_function->visited();
    if (visited == nullptr)
        return;
    auto& row = d_trace->iterations[d_frame.iteration - 1];
    row.visited += visited->size();
    for (const auto check : *visited)
        row.visited_satisfied += 1 - d_frame.syndrome[check];
}

} // namespace gr::dwbf
