// SPDX-License-Identifier: GPL-3.0-or-later
// Normalised min-sum (Chen and Fossorier, 2002), flooding or layered row by row.
// A positive belief means bit 0. Fixed point is held in floats, which is exact.
#include "decode/message_passing.h"

namespace gr::dwbf {
namespace {

//! a + b; a sum of zero keeps the sign of `a`, so that ties favour neither bit value.
float add(float a, float b)
{
    const float sum = a + b;
    return sum == 0 ? std::copysign(0.0F, a) : sum;
}

class min_sum final : public message_passing_engine
{
public:
    min_sum(const code& c, const settings& s)
        : message_passing_engine(c, s, s.fixed_point() ? fixed_min_sum_format : float_format),
          d_layered(s.function == "NMS-layered"),
          d_fixed(s.fixed_point()),
          d_alpha(static_cast<float>(s.real("alpha"))),
          d_fixed_rule(c.h(), s.real("alpha")),
          d_channel(c.h().bits()),
          d_messages(c.h().edges()),
          d_incoming(c.h().max_check_degree())
    {
    }

private:
    void start(const received_frame& f) override
    {
        for (std::size_t bit = 0; bit < d_channel.size(); ++bit)
            d_channel[bit] =
                signed_by(f.hard[bit], d_fixed ? 2 * f.magnitude[bit] + 1 : f.magnitude[bit]);
        d_beliefs = d_channel;
        std::fill(d_messages.begin(), d_messages.end(), 0);
    }

    void iterate(const received_frame& /*f*/, std::vector<std::uint8_t>& word) override
    {
        if (!d_layered)
            d_next = d_channel;
        for (std::uint32_t check = 0; check < d_code.m(); ++check)
            update(check);
        if (!d_layered)
            d_beliefs.swap(d_next);
        for (std::size_t bit = 0; bit < word.size(); ++bit)
            word[bit] = std::signbit(d_beliefs[bit]) ? 1 : 0;
    }

    void update(std::uint32_t check)
    {
        const auto bits = d_code.h().bits_of(check);
        float* messages = d_messages.data() + d_code.h().first_edge(check);
        two_least weakest(d_fixed ? INT16_MAX : float_format.limit);
        unsigned parity = 0;
        for (std::uint32_t i = 0; i < bits.size(); ++i) {
            d_incoming[i] = add(d_beliefs[bits[i]], -messages[i]);
            weakest.add(i, std::abs(d_incoming[i]));
            parity ^= std::signbit(d_incoming[i]) ? 1U : 0U;
        }
        weakest.least = normalise(weakest.least);
        weakest.second = normalise(weakest.second);
        for (std::uint32_t i = 0; i < bits.size(); ++i) {
            messages[i] = signed_by(parity, std::copysign(weakest.without(i), d_incoming[i]));
            if (d_layered)
                d_beliefs[bits[i]] = add(d_incoming[i], messages[i]);
            else
                d_next[bits[i]] = add(d_next[bits[i]], messages[i]);
        }
    }

    float normalise(float least) const
    {
        return d_fixed ? static_cast<float>(d_fixed_rule.message(static_cast<int>(least)))
                       : d_alpha * least;
    }

    const bool d_layered;
    const bool d_fixed;
    const float d_alpha;
    const fixed_min_sum d_fixed_rule;
    std::vector<float> d_channel;
    std::vector<float> d_beliefs;
    std::vector<float> d_next;
    std::vector<float> d_messages;
    std::vector<float> d_incoming;
};

} // namespace

std::unique_ptr<frame_engine> make_min_sum(const code& c, const settings& s)
{
    return std::make_unique<min_sum>(c, s);
}

} // namespace gr::dwbf
