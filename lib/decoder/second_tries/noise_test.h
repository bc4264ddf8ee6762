// SPDX-License-Identifier: GPL-3.0-or-later
// Whether a codeword is nearer to a frame than noise would bring one.
#pragma once

#include "engine/received_frame.h"

namespace gr::dwbf {

class noise_test
{
public:
    noise_test(const code& c, const settings& s);

    void load(const float* soft) { frame.load(soft, d_scaler); }

    //! For a word that a search has found. Noise passes about once in 2500 frames.
    bool is_sure_of(const std::uint8_t* word, bool by_angle_too);
    //! For a word that a decoder came to by itself. Noise passes about once in 300 frames.
    bool believes(const std::uint8_t* word);
    //! Whether the word needed no correction, and no erasure was filled.
    bool is_as_received(const std::uint8_t* word) const;
    bool may_be_gaussian() const;

    received_frame frame;

private:
    struct size_sums {
        double count = 0, sum = 0, squares = 0, greatest = 0;
    };

    size_sums sums() const;
    bool sizes_vary() const;
    double chance_with_random_signs(const std::uint8_t* word);
    double chance_in_gaussian_noise(const std::uint8_t* word) const;

    const code& d_code;
    const frame_scaler d_scaler;
    std::uint32_t d_sure_corrections;
    std::vector<double> d_codewords;
};

} // namespace gr::dwbf
