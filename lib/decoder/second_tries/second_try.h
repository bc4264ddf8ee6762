// SPDX-License-Identifier: GPL-3.0-or-later
// What may follow a decoder, for the frames that it could not settle.
#pragma once

#include "decoder/stage.h"

namespace gr::dwbf {

using frame_list = std::vector<std::size_t>;

class second_try
{
public:
    second_try() = default;
    virtual ~second_try() = default;
    second_try(const second_try&) = delete;
    second_try& operator=(const second_try&) = delete;

    virtual bool wants(const batch& work, std::size_t frame) = 0;
    virtual void decode(const batch& work, const frame_list& frames) = 0;
};

//! What a second try may keep references to.
struct main_stages {
    const code& the_code;
    stage& named;
    stage* rescue; //!< or null
};

// One for each file here. Each gives null if the settings have no use for it.
std::unique_ptr<second_try> after_quick_start(const main_stages& s);
std::unique_ptr<second_try> with_strong_values_certain(const main_stages& s);
std::unique_ptr<second_try> rescue_by_min_sum(const main_stages& s);
std::unique_ptr<second_try> repeat_in_float(const main_stages& s);
std::unique_ptr<second_try> with_new_weights(const main_stages& s);
std::unique_ptr<second_try> by_ordered_statistics(const main_stages& s);

//! Room for the results of one frame, so that a try which fails spoils nothing.
struct scratch_frame {
    explicit scratch_frame(const code& c)
        : bits(c.k()), codeword(c.sent_columns()), soft_output(c.sent_columns())
    {
    }

    batch for_values(const float* soft, bool with_soft_output)
    {
        iterations = 0;
        return { soft,        1,
                 bits.data(), codeword.data(),
                 &iterations, &converged,
                 nullptr,     with_soft_output ? soft_output.data() : nullptr };
    }

    //! Makes it that frame's result.
    void adopt(const batch& work, std::size_t frame) const
    {
        const auto copy = [frame](const auto& row, auto* rows) {
            if (rows != nullptr)
                std::copy(row.begin(), row.end(), rows + frame * row.size());
        };
        copy(bits, work.bits);
        copy(codeword, work.codewords);
        copy(soft_output, work.soft_output);
        work.converged[frame] = 1;
    }

    std::vector<std::uint8_t> bits;
    std::vector<std::uint8_t> codeword;
    std::vector<float> soft_output;
    std::int32_t iterations = 0;
    std::uint8_t converged = 0;
};

} // namespace gr::dwbf
