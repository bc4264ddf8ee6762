// SPDX-License-Identifier: GPL-3.0-or-later
// The sizes of a 5G transport block, and its code blocks' decoders.
#include "framing/nr/transport_format.h"

#include "code/fail.h"

#include <random>

namespace gr::dwbf {
namespace {

constexpr std::size_t largest_with_short_crc = 3824;

//! block_bits is 0 if the blocks would be unequal.
transport_format::segmentation segment(std::size_t size, double rate)
{
    const bool is_short = size <= largest_with_short_crc;
    const int base_graph = size <= 292 || (is_short && rate <= 0.67) || rate <= 0.25 ? 2 : 1;
    const auto bits = size + (is_short ? 16 : 24);
    const auto most = nr_block::most_bits(base_graph);
    if (bits <= most)
        return { base_graph, 1, bits };
    const auto blocks = (bits + most - 25) / (most - 24);
    return { base_graph, blocks, bits % blocks != 0 ? 0 : bits / blocks + 24 };
}

transport_format::segmentation checked_segments(std::size_t size, double rate)
{
    const auto parts = segment(size, rate);
    if (parts.block_bits > 0)
        return parts;
    auto fitting = size / 8 * 8;
    while (segment(fitting, rate).block_bits == 0)
        fitting -= 8;
    fail("the size ", size, " and its CRC do not divide into ", parts.blocks,
         " equal code blocks, "
         "so the standard does not allow it; the nearest below is ",
         fitting);
}

//! All transport blocks share their decoders, since each takes milliseconds to make.
class kept_decoders // NOLINT(*-random-generator-seed): the draws need not differ between runs
{
public:
    using key = std::tuple<int, std::uint32_t, std::uint32_t, stretches, std::string, options>;

    template <class Make>
    std::shared_ptr<batch_decoder> get(const key& wanted, Make make)
    {
        const std::scoped_lock lock(d_mutex);
        if (const auto found = d_kept.find(wanted); found != d_kept.end())
            return found->second;
        auto made = make();
        // Dropping the oldest would miss every time, once the sizes in turn are one too many.
        for (d_columns += made->get_code()->n(); d_columns > most_columns;) {
            const auto old =
                std::next(d_kept.begin(), static_cast<long>(d_chance() % d_kept.size()));
            d_columns -= old->second->get_code()->n();
            d_kept.erase(old);
        }
        return d_kept[wanted] = std::move(made);
    }

private:
    //! Eighty of the largest, in about 300 MB.
    static constexpr std::size_t most_columns = 2'000'000;

    std::mutex d_mutex;
    std::map<key, std::shared_ptr<batch_decoder>> d_kept;
    std::size_t d_columns = 0;
    std::minstd_rand d_chance; // NOLINT(*-random-generator-seed): no result depends on it
};

} // namespace

transport_format::transport_format(std::size_t size,
                                   double rate,
                                   std::optional<std::size_t> limit,
                                   std::string algorithm_name,
                                   options given)
    : payload(size),
      parts(checked_segments(size, rate)),
      block(parts.base_graph, static_cast<std::uint32_t>(parts.block_bits)),
      buffer{ block.buffer_columns(limit.value_or(SIZE_MAX)).size(), block.z,
              block.k - nr_block::unsent_blocks * block.z },
      starts(block.version_starts(limit.value_or(SIZE_MAX))),
      payload_crc(size > largest_with_short_crc ? crc(24, 0x864CFB) : crc(16, 0x1021)),
      algorithm(std::move(algorithm_name)),
      decoder_options(std::move(given))
{
    if (buffer.size <= block.k)
        fail("a buffer of ", limit.value_or(0), " is too small for code blocks of ", block.k,
             " bits");
    // This refuses a bad option now.
    if (algorithm != "auto" || !decoder_options.empty())
        takes_ratios = decoder_for({ { 0, static_cast<std::uint32_t>(buffer.whole_size()) } })
                           ->get_settings()
                           .flag("llr");
}

std::shared_ptr<batch_decoder> transport_format::decoder_for(const stretches& reached) const
{
    auto whole = block; // With the fillers of its last circulant as information.
    whole.k = static_cast<std::uint32_t>(buffer.whole(block.k));
    std::size_t size = 0;
    for (const auto& [first, last] : reached)
        size += last - first;
    if (size <= whole.k)
        return nullptr;

    static kept_decoders kept;
    return kept.get(
        { whole.base_graph, whole.z, whole.k, reached, algorithm, decoder_options }, [&] {
            const auto ring = whole.buffer_columns();
            index_list sent;
            for (const auto& [first, last] : reached)
                sent.insert(sent.end(), ring.begin() + first, ring.begin() + last);
            const auto [h, how] = whole.code_sending(sent);
            return std::make_shared<batch_decoder>(code::make(h, how), algorithm, decoder_options);
        });
}

} // namespace gr::dwbf
