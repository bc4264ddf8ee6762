// SPDX-License-Identifier: GPL-3.0-or-later
// The sum-product algorithm, flooding, on the odds P(0) / P(1). In that form it needs
// only the four operations, which round alike on every processor.
#include "decode/message_passing.h"
#include "decode/signal_level.h"

namespace gr::dwbf {
namespace {

constexpr double greatest_llr = 100;
constexpr double greatest_odds = 1e250;
constexpr double greatest_bias = 1 - 1e-12;

//! exp(x), as a Pade approximant of exp(x / 2^16) squared sixteen times.
double exponential(double x)
{
    double value = (0x1p17 + x) / (0x1p17 - x);
    for (int i = 0; i < 16; ++i)
        value *= value;
    return value;
}

class sum_product final : public message_passing_engine
{
public:
    sum_product(const code& c, const settings& s)
        : message_passing_engine(c, s, float_format),
          d_takes_llr(s.flag("llr")),
          d_estimate(s),
          d_channel(c.h().bits()),
          d_messages(c.h().edges()),
          d_bias(c.h().max_check_degree()),
          d_before(c.h().max_check_degree())
    {
    }

private:
    void start(const received_frame& f) override
    {
        const auto level = d_estimate(f.magnitude, f.scale);
        const double to_llr =
            d_takes_llr && std::isfinite(f.scale.gain)
                ? 1.0 / f.scale.unit
                : std::min(2 * level.amplitude / level.sigma / level.sigma, 1e100);
        for (std::size_t bit = 0; bit < d_channel.size(); ++bit) {
            const double llr = std::min(to_llr * f.magnitude[bit], greatest_llr);
            d_channel[bit] = exponential(f.hard[bit] != 0 ? -llr : llr);
        }
        d_odds = d_channel;
        std::fill(d_messages.begin(), d_messages.end(), 1);
    }

    void iterate(const received_frame& f, std::vector<std::uint8_t>& word) override
    {
        const auto& h = d_code.h();
        for (std::uint32_t check = 0; check < h.checks(); ++check)
            update(h.bits_of(check), d_messages.data() + h.first_edge(check));
        for (std::uint32_t bit = 0; bit < h.bits(); ++bit) {
            double odds = d_channel[bit];
            for (const auto edge : h.edges_of(bit))
                odds = std::clamp(odds * d_messages[edge], 1 / greatest_odds, greatest_odds);
            d_odds[bit] = odds;
            word[bit] = odds == 1 ? f.hard[bit] : static_cast<std::uint8_t>(odds < 1);
        }
    }

    void update(index_range bits, double* messages)
    {
        // A bias is P(0) - P(1); a parity's is the product of its bits'.
        double product = 1;
        for (std::uint32_t i = 0; i < bits.size(); ++i) {
            const double odds = d_odds[bits[i]];
            d_bias[i] = (odds - messages[i]) / (odds + messages[i]);
            d_before[i] = product;
            product *= d_bias[i];
        }
        product = 1;
        for (auto i = bits.size(); i-- > 0;) {
            const double bias = std::clamp(d_before[i] * product, -greatest_bias, greatest_bias);
            messages[i] = (1 + bias) / (1 - bias);
            product *= d_bias[i];
        }
    }

    const bool d_takes_llr;
    const level_estimator d_estimate;
    std::vector<double> d_channel;
    std::vector<double> d_odds;
    std::vector<double> d_messages;
    std::vector<double> d_bias;
    std::vector<double> d_before;
};

} // namespace

std::unique_ptr<frame_engine> make_sum_product(const code& c, const settings& s)
{
    return std::make_unique<sum_product>(c, s);
}

} // namespace gr::dwbf
