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
std::unique_ptr<second_try> against_noise(const main_stages& s);
std::unique_ptr<second_try> by_ordered_statistics(const main_stages& s);

//! False if the frame's first values all have one size, as hard decisions do.
bool suits_quick_start(const float* soft, std::size_t n);
//! What goes before a decoder whose option "quick_start" is on.
settings quick_settings(const code& c, const settings& named);
//! The second stage of a decoder whose option "rescue" is on.
settings rescue_settings(const code& c, const settings& first);
//! What a frame is decoded with again, if it failed in fixed point for its erasures.
settings float_settings(settings fixed);
//! Whether the rescue also takes frames that flipping brought to a codeword, which may be wrong.
bool rescue_doubts_flips(const code& c);
//! Whether a frame that converges must still be told from noise.
bool tests_against_noise(const code& c, const settings& s);

//! The result of one frame, kept apart so that a try which fails spoils nothing.
class scratch_frame : public result
{
public:
    explicit scratch_frame(const code& c) : d_code(c) {}

    //! \returns whether the values converge
    bool decode(stage& decoder, const float* values, bool with_soft_output)
    {
        outcomes.clear();
        const auto wanted = with_soft_output ? detail_level::soft : detail_level::codewords;
        decoder.decode(batch_for(values, 1, d_code.k(), d_code.sent_columns(), wanted, *this), 1,
                       nullptr);
        return outcomes[0].converged;
    }

    //! Makes it that frame's result.
    void adopt(const batch& work, std::size_t frame) const
    {
        const auto copy = [frame](const auto& row, auto* rows, std::size_t stride) {
            if (rows != nullptr)
                std::copy(row.begin(), row.end(), rows + frame * stride);
        };
        copy(bits, work.bits, d_code.k());
        copy(codewords, work.codewords, d_code.n());
        copy(soft, work.soft_output, d_code.n());
        work.outcomes[frame].converged = true;
    }

private:
    const code& d_code;
};

} // namespace gr::dwbf
