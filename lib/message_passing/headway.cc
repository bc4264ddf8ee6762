// SPDX-License-Identifier: GPL-3.0-or-later
// The margins are fitted to the standards' codes in Gaussian noise, fading, QAM and hard
// decisions, so that giving up seldom costs min* as much as 0.03 dB.
#include "message_passing/headway.h"

#include "noise/random_stream.h"

namespace gr::dwbf {
namespace {

//! Rounding hides the last bits of pow() and log(), which differ between platforms.
float rounded(double x) { return static_cast<float>(std::round(1e4 * x) / 1e4); }

//! Log-likelihood ratios of a word of zeros, in as much noise as `rate` allows.
void at_capacity(double rate, bool hard, std::uint64_t number, std::vector<float>& soft)
{
    random_gaussians(find_target("auto"), { 0, 0, number, random_use::noise }, soft.data(),
                     soft.size());
    if (!hard) {
        // The ratios' standard deviation: Brannstrom, Rasmussen and Grant, 2005.
        const float spread =
            rounded(std::pow(-std::log2(1 - std::pow(rate, 1 / 1.1064)) / 0.3073, 1 / 1.787));
        for (auto& y : soft)
            y = spread * (y - spread / 2);
        return;
    }
    const auto crossover = [](double beyond) { return std::erfc(beyond * M_SQRT1_2) / 2; };
    const auto entropy = [](double p) { return -p * std::log2(p) - (1 - p) * std::log2(1 - p); };
    double beyond = 2;
    for (int halving = 0; halving < 16; ++halving)
        beyond += std::ldexp(1 - entropy(crossover(beyond)) < rate ? 1 : -1, -halving);
    const float size = rounded(std::log(1 / crossover(beyond) - 1));
    const float bound = rounded(beyond);
    for (auto& y : soft)
        y = y > bound ? size : -size;
}

//! One iteration over H's rows, in the steps of scalar_engine.h.
void iterate(
    const graph& h, int offset, std::vector<int>& beliefs, std::vector<int>& messages, tally& sum)
{
    using N = odd_bytes;
    for (std::uint32_t check = 0; check < h.checks(); ++check) {
        int least = N::ceiling;
        int second = least;
        bool fails = false;
        int* message = messages.data() + h.first_edge(check);
        for (const auto bit : h.bits_of(check)) {
            const int extrinsic = beliefs[bit] = N::without(beliefs[bit], *message++);
            second = std::min(second, std::max(least, std::abs(extrinsic)));
            least = std::min(least, std::abs(extrinsic));
            fails ^= extrinsic < 0;
        }
        (fails ? sum.dissenting : sum.agreeing) += least > offset ? 1 : 0;
        message = messages.data() + h.first_edge(check);
        for (const auto bit : h.bits_of(check)) {
            const int size = N::minus(std::abs(beliefs[bit]) == least ? second : least, offset);
            const auto reply = N::reply(beliefs[bit], size, fails);
            *message++ = reply.message;
            beliefs[bit] = reply.belief;
        }
    }
}

//! No code decodes below Shannon's limit, so a frame with more dissent than there has no hope.
//! The share follows from every detail of H, and is found by trying.
double dissent_at_capacity(const code& c, const settings& s, bool hard)
{
    constexpr std::uint32_t enough_checks = 16000;
    const double rate = std::min(static_cast<double>(c.k()) / c.sent_columns(), 0.99);
    const frame_scaler scaler(c, s, odd_bytes::format);
    received_frame frame(c.h().bits());
    std::vector<float> soft(c.sent_columns());
    std::vector<int> beliefs(c.h().bits());
    tally sum;
    for (std::uint64_t number = 0; number * c.m() < enough_checks; ++number) {
        at_capacity(rate, hard, number, soft);
        frame.load(soft.data(), scaler);
        // Half of the punctured bits start wrong, as they do in any other word than this of zeros.
        for (std::size_t bit = 0; bit < beliefs.size(); ++bit)
            beliefs[bit] = odd_bytes::from_channel(bit < soft.size() ? frame.hard[bit] : bit & 1,
                                                   frame.magnitude[bit]);
        std::vector<int> messages(c.h().edges());
        tally first;
        for (int iteration = 0; iteration < 4; ++iteration)
            iterate(c.h(), odd_bytes::from_nats(s.real("offset")), beliefs, messages,
                    iteration == 0 ? first : sum);
    }
    return (sum.dissenting + 1.0) / (sum.agreeing + sum.dissenting + 2);
}

} // namespace

headway headway::of_first_try(const code& c, const settings& s)
{
    headway h;
    const double checks = h.d_checks = c.m();
    // On a short code a frame can be lucky late, and more so where punctured bits start slowly.
    const double punctured = static_cast<double>(c.punctured()) / c.sent_columns();
    const double root = std::sqrt(checks);
    h.d_margin = 0.5 / root + (10 + 3500 * punctured * punctured + 6000 / checks) / checks;
    if (h.d_margin < 0.5)
        h.d_at_capacity =
            std::max(dissent_at_capacity(c, s, false), dissent_at_capacity(c, s, true));
    if (h.d_at_capacity > 0.48) // Too like noise to tell them apart.
        h.d_at_capacity = 0.5;
    // At high rates, DVB-S2's APSK has the parity on each symbol's weakest bit, and frames with
    // more dissent still decode. Only long codes judge finely enough for that to matter.
    const double rate = static_cast<double>(c.k()) / c.sent_columns();
    if (h.d_margin < 0.01 && h.d_at_capacity < 0.4)
        h.d_at_capacity += std::clamp(0.3 * (rate - 2.0 / 3), 0.0, 0.05);
    h.d_patience = 2 + static_cast<int>(80 / root);
    return h;
}

headway headway::of_last_try(const code& c)
{
    headway h;
    h.d_checks = c.m();
    h.d_patience = 5 + static_cast<int>(8000 / c.m());
    h.d_last_try = true;
    return h;
}

headway::verdict headway::after(int iteration, tally t)
{
    return d_last_try ? after_last_try(iteration, t) : after_first_try(iteration, t);
}

//! It is a gain if the checks left to satisfy fall below `share` of the fewest so far.
void headway::note_gain(int iteration, tally t, double share)
{
    const double left = d_checks - (t.agreeing - t.dissenting);
    if (iteration == 1 || left < share * d_least_left) {
        d_least_left = left;
        d_last_gain = iteration;
    }
}

// A frame that has come some way may still get through late, so the patience grows steeply.
headway::verdict headway::after_last_try(int iteration, tally t)
{
    note_gain(iteration, t, 0.996);
    if (iteration == 1)
        d_first_left = d_least_left;
    const double progress = d_first_left / std::max(d_least_left, 1.0);
    const double cube = progress * progress * progress;
    return iteration > 1 && iteration - d_last_gain >= d_patience * cube * cube ? verdict::stalled
                                                                                : verdict::go_on;
}

headway::verdict headway::after_first_try(int iteration, tally t)
{
    const int speaking = t.agreeing + t.dissenting;
    const int lead = t.agreeing - t.dissenting;
    const double spread = std::sqrt(speaking + 1);
    // A cumulative sum of the dissent beyond what a frame with hope has.
    const double allowed = d_at_capacity + std::max(d_margin - 0.003 * iteration, 0.0);
    const double excess = t.dissenting - allowed * speaking;
    d_doubt = iteration == 1 ? 0 : std::max(d_doubt + std::min(excess / spread, 1.5), 0.0);
    if (d_doubt >= 3) {
        // A frame can come far, and then fall apart as its beliefs saturate.
        const bool came_far = d_least_left < 2 * allowed * d_checks - 3 * std::sqrt(d_checks);
        return came_far ? verdict::stalled : verdict::hopeless;
    }

    note_gain(iteration, t, 0.992);
    // Noise stalls too, and stays here for as long as it can be found out.
    const bool may_leave = allowed >= 0.5 || speaking < 8 || (d_doubt == 0 && lead > 2.5 * spread);
    return may_leave && iteration - d_last_gain >= d_patience ? verdict::stalled : verdict::go_on;
}

} // namespace gr::dwbf
