// SPDX-License-Identifier: GPL-3.0-or-later
// The block that turns the radio link's samples into frames of soft values.
#include "blocks/synchroniser.h"

#include "code/fail.h"
#include "link/frame_receiver.h"

namespace gr::dwbf {

synchroniser::sptr synchroniser::make(const link_format& format, const decoder::sptr& variable)
{
    return gnuradio::make_block_sptr<synchroniser>(format, variable);
}

synchroniser::synchroniser(const link_format& format, decoder::sptr variable)
    : block("dwbf_synchroniser",
            gr::io_signature::make(1, 1, sizeof(gr_complex)),
            gr::io_signature::makev(1, 2, { sizeof(float), sizeof(gr_complex) })),
      frame_block({}, {}, std::nullopt),
      d_receiver(std::make_unique<frame_receiver>(format)),
      d_variable(required(std::move(variable), "a decoder"))
{
    if (format.scrambling.size() < d_variable->core().get_code()->n())
        fail("a frame must hold at least one codeword");
    expect_frames(1, 1, 1); // The receiver keeps the samples that it needs.
}

synchroniser::~synchroniser() = default;

link_observations synchroniser::observations() const
{
    const std::scoped_lock lock(d_seen_mutex);
    return d_seen;
}

void synchroniser::begin_stream()
{
    d_receiver->restart();
    d_knows_order = false;
}

frame_block::progress synchroniser::take(const held_input& input)
{
    d_receiver->add(static_cast<const gr_complex*>(input.items), input.size);
    while (const auto* frame = d_receiver->next_frame()) {
        static const auto key = pmt::mp("link_frame");
        const auto& facts = d_receiver->last_frame();
        const std::vector values{ facts.surely_followed ? 1.0 : 0.0, facts.signal_share,
                                  facts.frequency };
        add_item_tag(0, output_offset(0), key, pmt::init_f64vector(values.size(), values));
        take_frame(*frame, append_output<float>(0, d_receiver->format().scrambling.size()));
        if (has_output(1))
            std::copy(d_symbols.begin(), d_symbols.end(),
                      append_output<gr_complex>(1, d_symbols.size()));
    }
    const std::scoped_lock lock(d_seen_mutex);
    d_seen = d_receiver->observations();
    return { input.size, true };
}

void synchroniser::take_frame(const std::vector<gr_complex>& frame, float* soft)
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
    return d_variable->core().decode(soft, 1).outcomes[0].converged;
}

} // namespace gr::dwbf
