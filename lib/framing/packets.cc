// SPDX-License-Identifier: GPL-3.0-or-later
// Packets that do not fill whole codewords, by shortening and puncturing.
#include "framing/packets.h"

#include <cmath>

namespace gr::dwbf {

//! Made when the first such packet comes, since streams never need it.
const code& packet_coder::unpunctured()
{
    if (d_unpunctured)
        return *d_unpunctured;
    auto options = d_code->options();
    options.punctured.clear();
    options.first_sent = options.repeated = options.padding = 0;
    d_unpunctured = d_code->punctured() > 0 ? code::make(d_code->source(), options) : d_code;

    const auto& c = *d_unpunctured;
    std::vector<bool> is_left_out(c.source().bits());
    for (const auto column : d_code->options().punctured)
        is_left_out[column] = true;
    for (const auto column : c.info_positions())
        is_left_out[c.source_columns()[column]] = true;
    for (std::uint32_t column = 0; column < c.sent_columns(); ++column)
        if (!is_left_out[c.source_columns()[column]])
            d_parity.push_back(column);
    return c;
}

const index_list& packet_coder::columns_for(std::size_t bits, std::size_t sent)
{
    constexpr std::size_t most_kept = 8;
    if (const auto found = d_columns.find({ bits, sent }); found != d_columns.end())
        return found->second;
    if (d_columns.size() == most_kept)
        d_columns.clear();

    const auto& c = unpunctured();
    std::vector<std::uint8_t> is_sent(c.sent_columns());
    for (std::size_t i = 0; i < bits; ++i)
        is_sent[c.info_positions()[i]] = 1;
    const auto parity = std::min(sent - bits, d_parity.size());
    for (std::size_t i = 0; i < parity; ++i)
        is_sent[d_parity[i * d_parity.size() / parity]] = 1;
    auto& columns = d_columns[{ bits, sent }];
    for (std::uint32_t column = 0; column < c.sent_columns(); ++column)
        if (is_sent[column] != 0)
            columns.push_back(column);
    // A code that repeats its bits has room for more than there are.
    for (std::size_t i = 0; columns.size() < sent; ++i)
        columns.push_back(columns[i]);
    return columns;
}

template <class Visit>
void packet_coder::for_each_share(std::size_t length, Visit visit)
{
    const auto words = sizes.codewords(length);
    for (std::size_t word = 0; word < words; ++word) {
        const auto first = word * length / words;
        const auto end = (word + 1) * length / words;
        const auto first_sent = sizes.within(first);
        visit(word, share{ first, end - first, first_sent,
                           columns_for(end - first, sizes.within(end) - first_sent) });
    }
}

void packet_coder::encode(const std::uint8_t* bits,
                          std::size_t length,
                          std::uint8_t* out,
                          std::size_t size)
{
    const std::size_t k = d_code->k();
    const auto filled = sizes.filled(length);
    const auto words = sizes.codewords(filled);
    const auto used = std::min(sizes.used(filled), size);
    std::fill(out + used, out + size, 0);
    if (length == words * k) {
        d_code->encode(bits, words, out);
        return;
    }

    const std::scoped_lock lock(d_mutex);
    const auto& c = sizes.is_plain(filled) ? *d_code : unpunctured();
    d_bits.assign(words * k, 0);
    d_words.resize(words * c.n());
    if (sizes.is_plain(filled)) {
        std::copy_n(bits, length, d_bits.begin());
        c.encode(d_bits.data(), words, d_words.data());
        std::copy_n(d_words.begin(), used, out);
        return;
    }
    for_each_share(filled, [&](std::size_t word, const share& s) {
        std::copy(bits + std::min(s.first_bit, length),
                  bits + std::min(s.first_bit + s.bits, length), &d_bits[word * k]);
    });
    c.encode(d_bits.data(), words, d_words.data());
    for_each_share(filled, [&](std::size_t word, const share& s) {
        std::transform(s.columns.begin(), s.columns.end(), out + s.first_sent,
                       [row = &d_words[word * c.n()]](auto column) { return row[column]; });
    });
}

float packet_coder::decode(batch_decoder& decoder,
                           const float* soft,
                           std::size_t frame_size,
                           std::uint8_t* bits)
{
    const auto length = sizes.length_at(frame_size);
    const auto words = sizes.codewords(length);
    const std::scoped_lock lock(d_mutex);
    if (sizes.is_plain(length)) {
        d_soft.assign(soft, soft + std::min(sizes.used(length), sizes.within(frame_size)));
        d_soft.resize(sizes.used(length));
        decoder.decode(d_soft.data(), words, d_result);
        std::copy_n(d_result.bits.begin(), length, bits);
    } else if (d_code->punctured() == 0) {
        decode_shortened(decoder, soft, length, bits);
    } else {
        unpunctured();
        if (const auto given = decoder.given_options();
            !d_decoder || d_decoder->given_options() != given)
            d_decoder = std::make_unique<batch_decoder>(d_unpunctured, decoder.given_name(), given);
        decode_shortened(*d_decoder, soft, length, bits);
    }
    float iterations = 0;
    for (const auto& word : d_result.outcomes)
        iterations += static_cast<float>(word.iterations) / static_cast<float>(words);
    return iterations;
}

void packet_coder::decode_shortened(batch_decoder& decoder,
                                    const float* soft,
                                    std::size_t length,
                                    std::uint8_t* bits)
{
    const auto& c = unpunctured();
    const std::size_t k = c.k();
    const std::size_t n = c.n();
    const auto words = sizes.codewords(length);
    const float one = decoder.is_inverted() ? -1 : 1;
    d_soft.assign(words * n, 0);
    for_each_share(length, [&](std::size_t word, const share& s) {
        float* values = &d_soft[word * n];
        for (std::size_t i = 0; i < s.columns.size(); ++i)
            values[s.columns[i]] += std::isnan(soft[s.first_sent + i]) ? 0 : soft[s.first_sent + i];
        for (auto i = s.bits; i < k; ++i)
            values[c.info_positions()[i]] = -one * INFINITY;
    });
    decoder.decode(d_soft.data(), words, d_result);

    // With most parity bits erased, a decoder may do worse than the signs alone. So the decoder's
    // bits and the signs are both encoded, and those nearer to the received values are taken.
    d_words.resize(2 * n);
    for_each_share(length, [&](std::size_t word, const share& s) {
        const float* values = &d_soft[word * n];
        d_bits.assign(2 * k, 0);
        std::uint8_t* decoded = d_bits.data();
        std::uint8_t* signs = decoded + k;
        std::copy_n(&d_result.bits[word * k], s.bits, decoded);
        for (std::size_t i = 0; i < s.bits; ++i)
            signs[i] = one * values[c.info_positions()[i]] > 0 ? 1 : 0;
        double lead = 0;
        if (!std::equal(decoded, signs, signs)) {
            c.encode(decoded, 2, d_words.data());
            for (const auto column : s.columns)
                if (d_words[column] != d_words[n + column])
                    lead += (d_words[column] != 0 ? one : -one) * values[column];
        }
        std::copy_n(lead < 0 ? signs : decoded, s.bits, bits + s.first_bit);
    });
}

} // namespace gr::dwbf
