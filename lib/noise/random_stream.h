// SPDX-License-Identifier: GPL-3.0-or-later
// Counter-based random numbers: the same on every processor, in any order of calls.
#pragma once

#include "vector/targets.h"

#include <gnuradio/dwbf/options.h>

namespace gr::dwbf {

//! Keeps apart the streams of one seed. The values are part of what a seed means.
enum class random_use : std::uint8_t {
    source = 0,
    noise = 1,
    fading_real = 2,
    fading_imaginary = 3,
    perturbation = 4,
    selection = 5,
    places = 6,
};

//! One of 2^192 streams.
struct random_stream {
    std::uint64_t seed;
    std::uint64_t point;
    std::uint64_t index;
    random_use use;
};

void random_words(const target& t,
                  const random_stream& stream,
                  std::uint32_t* out,
                  std::size_t count);

//! Standard normal values, with tails out to 7.5.
void random_gaussians(const target& t, const random_stream& stream, float* out, std::size_t count);

//! A decoder's random numbers. Every frame gets the same, so that none depends on another.
class decoder_randomness
{
public:
    decoder_randomness(const settings& s, random_use use)
        : d_target(find_target(s.text("instruction_set"))), d_seed(s.integer("seed")), d_use(use)
    {
    }

    void words(int attempt, int iteration, std::vector<std::uint32_t>& out) const
    {
        random_words(d_target, stream(attempt, iteration), out.data(), out.size());
    }

    void gaussians(int attempt, int iteration, std::vector<float>& out) const
    {
        random_gaussians(d_target, stream(attempt, iteration), out.data(), out.size());
    }

private:
    random_stream stream(std::uint64_t attempt, std::uint64_t iteration) const
    {
        return { d_seed, attempt, iteration, d_use };
    }

    target d_target;
    std::uint64_t d_seed;
    random_use d_use;
};

} // namespace gr::dwbf
