// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/dwbf/synchroniser.h>

#include "blocks/buffers.h"
#include "code/fail.h"
#include "link/frame_receiver.h"

namespace gr::dwbf {
namespace {

constexpr int most_samples_at_once = 1 << 16;

} // namespace

synchroniser::sptr synchroniser::make(const link_format& format, const decoder::sptr& variable)
{
    return gnuradio::make_block_sptr<synchroniser>(format, variable);
}

synchroniser::synchroniser(const link_format& format, decoder::sptr variable)
    : block("dwbf_synchroniser",
            gr::io_signature::make(1, 1, sizeof(gr_complex)),
            gr::io_signature::makev(1, 2, { sizeof(float), sizeof(gr_complex) })),
      d_receiver(std::make_unique<frame_receiver>(format)),
      d_variable(required(std::move(variable), "a decoder"))
{
    if (format.scrambling.size() < d_variable->core().get_code()->n())
        fail("a frame must hold at least one codeword");
    set_tag_propagation_policy(TPP_DONT);
}

synchroniser::~synchroniser() = default;

link_observations synchroniser::observations() const
{
    const std::scoped_lock lock(d_seen_mutex);
    return d_seen;
}

bool synchroniser::check_topology(int /*inputs*/, int outputs)
{
    const auto& format = d_receiver->format();
    const std::size_t symbols = std::count(format.known.begin(), format.known.end(), 0);
    // A format may have more data symbols than its code bits fill.
    ask_for_room(*this, outputs, 1, std::max(format.scrambling.size(), symbols));
    return true;
}

bool synchroniser::start()
{
    set_relative_rate(1, 1);
    d_receiver->restart();
    d_knows_order = d_holds_frames = false;
    return block::start();
}

bool synchroniser::stop()
{
    keep_min_output_buffer(*this);
    return block::stop();
}

void synchroniser::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    required[0] = d_holds_frames ? 0 : 1;
}

int synchroniser::general_work(int noutput_items,
                               gr_vector_int& ninput_items,
                               gr_vector_const_void_star& input_items,
                               gr_vector_void_star& output_items)
{
    if (!d_holds_frames) {
        const int count = std::min(ninput_items[0], most_samples_at_once);
        d_receiver->add(static_cast<const gr_complex*>(input_items[0]), count);
        consume_each(count);
    }
    const auto values = d_receiver->format().scrambling.size();
    const auto room = room_of(*this, noutput_items) / output_multiple();
    std::size_t frames = 0;
    for (; frames < room; ++frames) {
        const auto* frame = d_receiver->next_frame();
        if (frame == nullptr)
            break;
        take(*frame, static_cast<float*>(output_items[0]) + frames * values);
        if (output_items.size() > 1)
            std::copy(d_symbols.begin(), d_symbols.end(),
                      static_cast<gr_complex*>(output_items[1]) + frames * d_symbols.size());
    }
    d_holds_frames = frames == room;
    {
        const std::scoped_lock lock(d_seen_mutex);
        d_seen = d_receiver->observations();
    }
    produce(0, static_cast<int>(frames * values));
    if (output_items.size() > 1)
        produce(1, static_cast<int>(frames * d_symbols.size()));
    return WORK_CALLED_PRODUCE;
}

void synchroniser::take(const std::vector<gr_complex>& frame, float* soft)
{
    const auto& format = d_receiver->format();
    d_symbols.clear();
    for (std::size_t i = 0; i < frame.size(); ++i)
        if (format.known[i] == 0)
            d_symbols.push_back(frame[i]);
    auto& swapped = d_receiver->observations().swapped;
    write_soft_values(swapped, soft);

    // Trials cost time, so after the first few frames that fail either way they become rare.
    const auto number = d_receiver->frames_in_a_row();
    d_knows_order = d_knows_order && number > 2;
    if (format.bits_per_symbol == 1 || d_knows_order || (number > 8 && number % 16 != 0))
        return;
    for (int trial = 0; trial < 2 && !d_knows_order; ++trial) {
        d_knows_order = converges(soft);
        if (!d_knows_order)
            write_soft_values(swapped = !swapped, soft);
    }
}

// Swapping I and Q mirrors the symbols, and the sync word then turns them so that Q is inverted.
void synchroniser::write_soft_values(bool swapped, float* soft) const
{
    const auto& format = d_receiver->format();
    const auto* parts = reinterpret_cast<const float*>(d_symbols.data());
    const bool qpsk = format.bits_per_symbol == 2;
    const float scale = qpsk ? std::sqrt(2.0F) : 1;
    const std::array<float, 2> scales{ scale, qpsk && swapped ? -scale : scale };
    for (std::size_t i = 0; i < format.scrambling.size(); ++i)
        soft[i] = parts[qpsk ? i : 2 * i] * scales[i % 2] * format.scrambling[i];
}

bool synchroniser::converges(const float* soft)
{
    auto& core = d_variable->core();
    std::vector<std::uint8_t> bits(core.get_code()->k());
    std::int32_t iterations = 0;
    std::uint8_t converged = 0;
    core.decode({ soft, 1, bits.data(), nullptr, &iterations, &converged });
    return converged != 0;
}

} // namespace gr::dwbf
