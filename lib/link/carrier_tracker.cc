// SPDX-License-Identifier: GPL-3.0-or-later
// Follows the carrier's frequency and phase through a frame's symbols.
#include "link/carrier_tracker.h"

#include <tuple>

namespace gr::dwbf {
namespace {

constexpr double group_symbols = carrier_evidence::symbols_per_group;
//! In a window of this SNR the phase's error costs about 0.03 dB.
constexpr double wanted_window_snr = 40;
constexpr std::size_t shortest_window = 384;
constexpr std::size_t longest_window = 1536;
//! A step leaves the phase continuous. This is the log-likelihood of that, for each 1 - cos.
constexpr double continuity_at_step = 4;
//! Now and then the phase jumps as well.
constexpr double share_of_jumps = 0.02;

double phase_within(const std::vector<carrier_line>& lines, double time)
{
    const auto later =
        std::find_if(lines.begin(), lines.end(), [&](auto l) { return l.time > time; });
    if (later == lines.begin() || later == lines.end())
        return (later == lines.begin() ? lines.front() : lines.back()).at(time);
    const auto& earlier = *(later - 1);
    return earlier.phase +
           (later->phase - earlier.phase) * (time - earlier.time) / (later->time - earlier.time);
}

} // namespace

carrier_tracker::carrier_tracker(const psk_format& format)
    : d_format(format),
      d_group_points(carrier_evidence::symbols_per_group * format.points_per_symbol()),
      d_evidence(format),
      d_trial(format)
{
}

std::size_t carrier_tracker::window_for(double snr) const
{
    // The SNR that a symbol has left in the second or the fourth power, and in the pilots.
    const double squared = snr * snr / (4 * snr + 2);
    const double fourth = std::pow(snr, 4) / (24 + snr * (96 + snr * (72 + 16 * snr)));
    const auto pilots =
        d_format.pilots.size() - std::count(d_format.pilots.begin(), d_format.pilots.end(), 0);
    const double each = (d_format.is_qpsk ? fourth : squared) +
                        snr * static_cast<double>(pilots) / static_cast<double>(d_format.symbols);
    auto window = shortest_window;
    while (window < longest_window && static_cast<double>(window) * each < wanted_window_snr)
        window *= 2;
    return window;
}

carrier_state carrier_tracker::follow(const stretch& given,
                                      carrier_state carrier,
                                      std::size_t window,
                                      std::size_t next)
{
    d_window = window / carrier_evidence::symbols_per_group;
    gather(given, carrier);
    if (const double more = carrier.knows_drift ? 0 : search_drift(carrier); more != 0) {
        carrier.drift += more;
        gather(given, carrier);
    }
    d_path.find(d_evidence, d_window, carrier.error * group_symbols);
    d_segments.assign(1, {});
    for (const double time : d_path.steps())
        d_segments.emplace_back().start = time;
    for (std::size_t i = 0; i < d_segments.size(); ++i) {
        d_segments[i].frequency = d_path.frequency_at(d_segments[i].start + 1);
        d_segments[i].last_frequency = d_path.frequency_at(end_of(i) - 1);
    }
    // The lines tell where a step is, and with that they can be fitted better.
    for (int pass = steps() > 0 ? 0 : 1; pass < 2; ++pass) {
        for (std::size_t i = 0; i < d_segments.size(); ++i)
            fit(i, given.closing / d_group_points);
        for (std::size_t i = 1; i < d_segments.size(); ++i)
            join(i);
    }
    write_turns();
    return predict(carrier, next);
}

//! Starts the turns with the predicted carrier.
void carrier_tracker::gather(const stretch& given, const carrier_state& carrier)
{
    const auto size = given.points.size();
    const auto per_symbol = static_cast<double>(d_format.points_per_symbol());
    const auto phase_at = [&](std::size_t point) {
        const double symbol = static_cast<double>(point) / per_symbol;
        return symbol * (carrier.frequency - given.removed + symbol * carrier.drift / 2);
    };
    // Along pieces of this length, the parabola is within 1/500 of a cycle of a straight line.
    const auto piece =
        static_cast<std::size_t>(std::sqrt(0.016 / (std::abs(carrier.drift) + 1e-12)) * per_symbol);
    turns.assign(size, 1);
    for (std::size_t first = 0; first < size; first += piece) {
        const auto count = std::min(piece, size - first);
        mix(&turns[first], &turns[first], count, 0, turn_by(-phase_at(first)),
            (phase_at(first) - phase_at(first + count)) / static_cast<double>(count));
    }
    d_turned.resize(size);
    multiply(given.points.data(), turns.data(), d_turned.data(), size);
    d_evidence.gather(d_turned, given.known, given.snr);
}

//! Gives what the drift is off by, to within what a path can follow.
double carrier_tracker::search_drift(const carrier_state& carrier)
{
    const auto groups = std::min(d_evidence.size(), 3 * d_window);
    const double symbols = static_cast<double>(std::min(groups, d_window)) * group_symbols;
    const double step = 1 / (static_cast<double>(d_evidence.highest_order()) * symbols * symbols);
    const auto reach = std::lround(carrier_state::greatest_drift / step);
    const auto present = std::lround(carrier.drift / step);
    double best = 0;
    double most = -HUGE_VAL;
    for (auto i = -reach - present; reach > 0 && i <= reach - present; ++i) {
        const double more = static_cast<double>(i) * step;
        d_trial.copy_from(d_evidence, groups, more * group_symbols * group_symbols);
        // Where the signal cannot tell, the drift stays.
        const double score = d_path.find(d_trial, d_window, carrier.error * group_symbols) -
                             2 * std::log1p(static_cast<double>(i * i));
        if (score > most)
            std::tie(most, best) = std::pair(score, more);
    }
    return best;
}

double carrier_tracker::end_of(std::size_t index) const
{
    return index + 1 < d_segments.size() ? d_segments[index + 1].start
                                         : static_cast<double>(d_evidence.size());
}

// The closing sync word decides how the symbols lie only after a step. Otherwise it must be left
// to show a slip.
void carrier_tracker::fit(std::size_t index, std::size_t closing)
{
    auto& part = d_segments[index];
    const bool is_backwards = index > 0 && index == steps();
    const auto first = static_cast<std::size_t>(part.start);
    const auto size = std::max(static_cast<std::size_t>(end_of(index)), first + 1) - first;
    const auto window = std::min(d_window, size);
    const auto hops = (2 * (size - window) + window - 1) / window;
    part.lines.resize(hops + 1);
    std::optional<carrier_line> neighbour;
    const auto [lowest, highest] = std::minmax(part.frequency, part.last_frequency);
    for (std::size_t i = 0; i <= hops; ++i) {
        const auto hop = is_backwards ? hops - i : i;
        const auto from = first + (size - window) * hop / std::max<std::size_t>(hops, 1);
        const double middle = static_cast<double>(from) + static_cast<double>(window) / 2;
        // A step may have moved since the path was found.
        const double frequency = hops == 0 ? (lowest + highest) / 2 : d_path.frequency_at(middle);
        const double error =
            d_path.resolution() * static_cast<double>(d_window) / static_cast<double>(window);
        neighbour = part.lines[hop] = d_evidence.fit(
            from, from + window, is_backwards ? SIZE_MAX : closing, frequency, error, neighbour);
    }
}

//! Finds the step before a segment, and turns the segment to fit the one before.
void carrier_tracker::join(std::size_t index)
{
    const auto& left = d_segments[index - 1];
    auto& right = d_segments[index];
    const double reach = 0.6 * static_cast<double>(d_window);
    const auto first = static_cast<std::size_t>(std::max(right.start - reach, left.start));
    const auto last = static_cast<std::size_t>(end_of(index));
    const auto end = std::clamp(static_cast<std::size_t>(right.start + reach), first + 1,
                                std::max(last, first + 1));
    double most = -HUGE_VAL;
    double best_turn = 0;
    std::vector<double> scores(end - first);
    for (std::size_t way = 0; way < ambiguity(); ++way) {
        const double turn = static_cast<double>(way) / static_cast<double>(ambiguity());
        double sum = 0;
        for (auto group = last; group-- > first;) {
            const double time = static_cast<double>(group) + 0.5;
            const double new_phase = phase_within(right.lines, time) + turn;
            if (group >= end) { // Only known symbols tell the ways apart.
                sum += d_evidence.known_energy(group, group + 1) > 0
                           ? d_evidence.likelihood(group, new_phase)
                           : 0;
                continue;
            }
            const double old_phase = phase_within(left.lines, time);
            sum +=
                d_evidence.likelihood(group, new_phase) - d_evidence.likelihood(group, old_phase);
            const double fit = std::cos(2 * pi * (new_phase - old_phase)) - 1;
            scores[group - first] =
                sum + std::log(share_of_jumps + std::exp(continuity_at_step * fit));
        }
        const double peak = *std::max_element(scores.begin(), scores.end());
        double total = 0;
        for (auto& score : scores)
            score = total += std::exp(score - peak);
        if (peak + std::log(total) <= most)
            continue;
        std::tie(most, best_turn) = std::pair(peak + std::log(total), turn);
        right.not_yet.clear();
        for (const double earlier : scores)
            right.not_yet.push_back(static_cast<float>(1 - earlier / total));
    }
    for (auto& line : right.lines)
        line.phase += best_turn;
    right.unsure_from = first;
    const auto median =
        std::count_if(right.not_yet.begin(), right.not_yet.end(), [](float p) { return p > 0.5F; });
    right.start = static_cast<double>(first + median);
}

double carrier_tracker::time_of(std::size_t point) const
{
    return (static_cast<double>(point) + 0.5) / static_cast<double>(d_group_points);
}

void carrier_tracker::write_turns()
{
    const auto size = turns.size();
    const auto point_at = [&](double time) {
        return std::min(static_cast<std::size_t>(time * static_cast<double>(d_group_points)), size);
    };
    d_turned.assign(size, 1);
    for (std::size_t index = 0; index < d_segments.size(); ++index) {
        const auto& part = d_segments[index];
        auto first = point_at(part.start);
        const auto last = index == steps() ? size : point_at(end_of(index));
        for (std::size_t i = 0; i <= part.lines.size(); ++i) {
            const auto end =
                i < part.lines.size() ? std::min(point_at(part.lines[i].time), last) : last;
            if (end <= first)
                continue;
            const double phase = phase_within(part.lines, time_of(first));
            const double change = phase_within(part.lines, time_of(end)) - phase;
            mix(&d_turned[first], &d_turned[first], end - first, 0, turn_by(-phase),
                -change / static_cast<double>(end - first));
            first = end;
        }
    }
    // Near a step both carriers are weighed by their chances, so the unsure symbols become weak.
    for (std::size_t index = 1; index < d_segments.size(); ++index) {
        const auto& part = d_segments[index];
        for (std::size_t i = 0; i < part.not_yet.size() * d_group_points; ++i) {
            const auto point = part.unsure_from * d_group_points + i;
            const float old = part.not_yet[i / d_group_points];
            if (old > 0.01F && old < 0.99F)
                d_turned[point] =
                    old * turn_by(-phase_within(d_segments[index - 1].lines, time_of(point))) +
                    (1 - old) * turn_by(-phase_within(part.lines, time_of(point)));
        }
    }
    multiply(turns.data(), d_turned.data(), turns.data(), size);
}

carrier_state carrier_tracker::predict(carrier_state carrier, std::size_t next) const
{
    const double time = static_cast<double>(next) / group_symbols;
    const auto part = std::find_if(d_segments.rbegin(), d_segments.rend() - 1,
                                   [&](const auto& s) { return s.start <= time; });
    const auto& lines = part->lines;
    const auto& last = *std::min_element(lines.begin(), lines.end(), [&](auto a, auto b) {
        return std::abs(a.time - time) < std::abs(b.time - time);
    });
    // The drift comes from the frequency's change, since the last stretch or within this segment.
    const auto window = static_cast<double>(std::min(d_window, d_evidence.size()));
    const bool goes_on = carrier.knows_drift && part->start == 0 &&
                         std::abs(part->frequency) < 3 * d_path.resolution();
    const auto first = goes_on ? carrier_line{ -window / 2, 0, 0 } : lines.front();
    const double memory = (carrier.knows_drift ? 3 : 1) * window;
    const double more = (last.frequency - first.frequency) / (last.time - first.time + memory);
    carrier = carrier.after(static_cast<double>(next));
    carrier.frequency += (last.frequency + more * (time - last.time)) / group_symbols;
    carrier.drift =
        std::clamp(carrier.drift + more / (group_symbols * group_symbols),
                   -2 * carrier_state::greatest_drift, 2 * carrier_state::greatest_drift);
    carrier.error = d_path.resolution() / group_symbols *
                    (part->start > 0       ? 6
                     : carrier.knows_drift ? 1.5
                                           : 3);
    carrier.knows_drift = true;
    return carrier;
}

} // namespace gr::dwbf
