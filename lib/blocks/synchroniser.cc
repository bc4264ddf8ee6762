// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/dwbf/synchroniser.h>

#include "code/fail.h"
#include "link/frame_receiver.h"

namespace gr::dwbf {
namespace {

constexpr int most_samples_at_once = 1 << 16;

template <class T>
int send(std::vector<T>& held, std::size_t& sent, void* out, int room)
{
    const auto count =
        out != nullptr ? std::min<std::size_t>(held.size() - sent, room) : held.size() - sent;
    if (out != nullptr)
        std::copy_n(held.data() + sent, count, static_cast<T*>(out));
    sent += count;
    if (sent == held.size()) {
        held.clear();
        sent = 0;
    }
    return static_cast<int>(count);
}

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

void synchroniser::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    required[0] = d_soft.empty() && d_symbols.empty() ? 1 : 0;
}

int synchroniser::general_work(int noutput_items,
                               gr_vector_int& ninput_items,
                               gr_vector_const_void_star& input_items,
                               gr_vector_void_star& output_items)
{
    if (d_soft.empty() && d_symbols.empty()) {
        const int count = std::min(ninput_items[0], most_samples_at_once);
        d_receiver->add(static_cast<const gr_complex*>(input_items[0]), count);
        consume_each(count);
        while (const auto* frame = d_receiver->next_frame())
            append(*frame);
        const std::scoped_lock lock(d_seen_mutex);
        d_seen = d_receiver->observations();
    }
    produce(0, send(d_soft, d_soft_sent, output_items[0], noutput_items));
    const bool wants_symbols = output_items.size() > 1;
    const int symbols =
        send(d_symbols, d_symbols_sent, wants_symbols ? output_items[1] : nullptr, noutput_items);
    if (wants_symbols)
        produce(1, symbols);
    return WORK_CALLED_PRODUCE;
}

void synchroniser::append(const std::vector<gr_complex>& frame)
{
    const auto& format = d_receiver->format();
    const auto first = d_symbols.size();
    for (std::size_t i = 0; i < frame.size(); ++i)
        if (format.known[i] == 0)
            d_symbols.push_back(frame[i]);
    auto& swapped = d_receiver->observations().swapped;
    append_soft_values(first, swapped);

    // Trials cost time, so after the first few frames that fail either way they become rare.
    const auto number = d_receiver->frames_in_a_row();
    d_knows_order = d_knows_order && number > 2;
    if (format.bits_per_symbol == 1 || d_knows_order || (number > 8 && number % 16 != 0))
        return;
    for (int trial = 0; trial < 2 && !d_knows_order; ++trial) {
        d_knows_order = last_frame_converges();
        if (!d_knows_order) {
            d_soft.resize(d_soft.size() - format.scrambling.size());
            append_soft_values(first, swapped = !swapped);
        }
    }
}

// Swapping I and Q mirrors the symbols, and the sync word then turns them so that Q is inverted.
void synchroniser::append_soft_values(std::size_t first_symbol, bool swapped)
{
    const auto& format = d_receiver->format();
    const auto* parts = reinterpret_cast<const float*>(d_symbols.data() + first_symbol);
    const bool qpsk = format.bits_per_symbol == 2;
    const float scale = qpsk ? std::sqrt(2.0F) : 1;
    const std::array<float, 2> scales{ scale, qpsk && swapped ? -scale : scale };
    for (std::size_t i = 0; i < format.scrambling.size(); ++i)
        d_soft.push_back(parts[qpsk ? i : 2 * i] * scales[i % 2] * format.scrambling[i]);
}

bool synchroniser::last_frame_converges()
{
    auto& core = d_variable->core();
    std::vector<std::uint8_t> bits(core.get_code()->k());
    std::int32_t iterations = 0;
    std::uint8_t converged = 0;
    const float* soft = d_soft.data() + d_soft.size() - d_receiver->format().scrambling.size();
    core.decode({ soft, 1, bits.data(), nullptr, &iterations, &converged });
    return converged != 0;
}

} // namespace gr::dwbf
