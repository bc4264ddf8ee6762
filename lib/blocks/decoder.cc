// SPDX-License-Identifier: GPL-3.0-or-later
// The decoder as a gr-fec variable.
#include <gnuradio/dwbf/decoder.h>

#include "decoder/algorithms.h"
#include "decoder/erasure_chains.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace gr::dwbf {

decoder::sptr decoder::make(code::sptr c, const std::string& algorithm, options given)
{
    return std::make_shared<decoder>(std::move(c), algorithm, std::move(given));
}

decoder::decoder(code::sptr c, const std::string& algorithm, options given)
    : generic_decoder("dwbf_decoder"),
      d_core(std::move(c), algorithm, std::move(given)),
      d_codewords(d_core.get_code()->k())
{
    const auto s = d_core.get_settings();
    d_codewords.set_frame_size(d_core.get_code()->k() * s.integer("frames_per_call"));
    const auto& the_code = *d_core.get_code();
    const auto lost = erasure_chains(the_code).unreachable_information();
    if (lost > 0 && the_code.first_advice())
        d_logger->warn("this code cannot be decoded alone, even without noise: {} information bits "
                       "are not sent, and no check leads to them. Puncture less; in 5G, combine "
                       "this redundancy version with others in dwbf.nr.TransportBlock",
                       lost);
    advise(s);
}

void decoder::set(const std::string& option, const option_value& value)
{
    set_all({ { option, value } });
}

void decoder::set_all(const options& changes)
{
    const auto before = d_core.get_settings().algorithm;
    d_core.set_all(changes);
    const auto now = d_core.get_settings();
    if (now.algorithm == before)
        return;
    const auto lacking = std::find_if(changes.begin(), changes.end(), [&](const auto& change) {
        return !find_algorithm(before).takes(change.first);
    });
    d_logger->warn("{} has no option '{}', so this decoder is now {}; name an algorithm to keep it",
                   before, (lacking != changes.end() ? lacking : changes.begin())->first,
                   now.algorithm);
    advise(now);
}

void decoder::advise(const settings& s)
{
    if (find_algorithm(s.algorithm).suits_any_code || s.flag("rescue"))
        return;
    const auto reason = reason_for_rescue(*d_core.get_code());
    if (!reason.empty() && d_core.get_code()->first_advice())
        d_logger->warn("bit flipping alone does badly on a code with {}; rescue=True is advised, "
                       "or the algorithm 'auto'",
                       reason);
}

void decoder::generic_work(work_input<fec::generic_decoder> in, void* out)
{
    constexpr std::size_t most_at_once = 512;
    std::array<std::int32_t, most_at_once> iterations; // NOLINT(*-member-init)
    std::array<std::uint8_t, most_at_once> converged;  // NOLINT(*-member-init)
    const auto& c = *d_core.get_code();
    const std::size_t frames = d_codewords.get_for_work(*d_logger);

    double total = 0;
    for (std::size_t first = 0; first < frames; first += most_at_once) {
        const batch work{ static_cast<const float*>(in) + first * c.n(),
                          std::min(most_at_once, frames - first),
                          static_cast<std::uint8_t*>(out) + first * c.k(),
                          nullptr,
                          iterations.data(),
                          converged.data(),
                          nullptr };
        d_core.decode(work);
        if (const auto warning = review(work); !warning.empty())
            d_logger->warn("{}", warning);
        total = std::accumulate(work.iterations, work.iterations + work.frames, total);
    }
    clear_earlier_packet(static_cast<std::uint8_t*>(out), frames * c.k());
    d_mean_iterations =
        static_cast<float>(total / static_cast<double>(std::max<std::size_t>(frames, 1)));
}

// In packed mode gr-fec's async decoder reuses one buffer, and sends rate() times the input's
// length of it, so a shorter packet would end with the bits of the one before. They are cleared
// only if `out` has not moved, since a stream's buffer may end right after `written`.
void decoder::clear_earlier_packet(std::uint8_t* out, std::size_t written)
{
    if (std::exchange(d_last_output, out) != out)
        d_most_written = 0;
    d_most_written = std::max(d_most_written, written);
    const auto end = std::min<std::size_t>(d_most_written, d_codewords.frame_size());
    std::fill(out + written, out + std::max(end, written), 0);
}

double decoder::rate() { return rate_rounded_up(d_core.get_code()->k(), d_core.get_code()->n()); }

int decoder::get_input_size()
{
    return static_cast<int>(d_codewords.get() * d_core.get_code()->n());
}

int decoder::get_output_size()
{
    return static_cast<int>(d_codewords.get() * d_core.get_code()->k());
}

bool decoder::set_frame_size(unsigned int frame_size)
{
    d_codewords.set_frame_size(frame_size);
    return true;
}

} // namespace gr::dwbf
