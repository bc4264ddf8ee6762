// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoder/strong_values.h"

#include "engine/scaling.h"

namespace gr::dwbf {
namespace {

// In Gaussian noise, hardly any magnitude is 16 times the one that a sixth of them lie below.
constexpr std::size_t weak_share = 6;
constexpr float strong_factor = 16;
//! Fewer than one in this many move the mean little, or are left out of it as outliers.
constexpr std::size_t strong_share = 16;

bool finds_its_level(const settings& s)
{
    return s.has("level") && s.real("level") == 0 && !s.flag("llr") && !s.flag("hard");
}

template <class T>
void copy_row(const std::vector<T>& row, T* rows, std::size_t frame)
{
    if (rows != nullptr)
        std::copy(row.begin(), row.end(), rows + frame * row.size());
}

} // namespace

bool strong_values::make_certain(const float* soft)
{
    const std::size_t n = d_code.sent_columns();
    if (ceiling_below_known_bits(soft, n) < std::numeric_limits<float>::max())
        return false; // The first try already took them as certain.
    d_soft.clear();
    for (std::size_t i = 0; i < n; ++i)
        if (!is_erasure(soft[i]) && std::isfinite(soft[i]))
            d_soft.push_back(std::abs(soft[i]));
    if (d_soft.empty())
        return false;
    const auto weak = d_soft.begin() + static_cast<std::ptrdiff_t>(d_soft.size() / weak_share);
    std::nth_element(d_soft.begin(), weak, d_soft.end());
    const auto is_strong = [bound = strong_factor * *weak](float x) { return std::abs(x) > bound; };
    const auto strong = static_cast<std::size_t>(std::count_if(weak, d_soft.end(), is_strong));
    if (strong * strong_share <= d_soft.size())
        return false;
    d_soft.resize(n);
    std::transform(soft, soft + n, d_soft.begin(),
                   [&](float x) { return is_strong(x) ? std::copysign(INFINITY, x) : x; });
    return true;
}

void strong_values::retry(const batch& work, stage& decoder)
{
    const std::size_t n = d_code.sent_columns();
    for (std::size_t frame = 0; frame < work.frames; ++frame) {
        if (work.converged[frame] != 0 || !finds_its_level(decoder.get_settings()) ||
            !make_certain(work.soft + frame * n))
            continue;
        d_bits.resize(d_code.k());
        d_codeword.resize(n);
        d_soft_output.resize(n);
        decoder.decode({ d_soft.data(), 1, d_bits.data(), d_codeword.data(),
                         work.iterations + frame, work.converged + frame, nullptr,
                         work.soft_output != nullptr ? d_soft_output.data() : nullptr },
                       1, nullptr);
        if (work.converged[frame] == 0)
            continue;
        copy_row(d_bits, work.bits, frame);
        copy_row(d_codeword, work.codewords, frame);
        copy_row(d_soft_output, work.soft_output, frame);
    }
}

} // namespace gr::dwbf
