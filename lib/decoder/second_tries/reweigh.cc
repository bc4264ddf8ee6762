// SPDX-License-Identifier: GPL-3.0-or-later
// A decoder takes a frame to have one amplitude and one noise level. It then believes a pulse of
// interference more than the signal, and a dropout as much. So a frame that fails is cut into
// stretches of even power, and decoded again with each weighted by its amplitude over its noise.
#include "decoder/second_tries/second_try.h"
#include "engine/frame_powers.h"

namespace gr::dwbf {
namespace {

//! Stretches within this factor of the median power are the usual ones, and keep their weight.
constexpr double similar_power = 1.25;
//! A kurtosis of fewer values says nothing.
constexpr double least_count = 24;
//! The kurtosis less 1 has a relative standard deviation of about 2 / sqrt(count). This is two.
constexpr double kurtosis_spread = 4;
//! No stretch is believed to be beyond 20 dB, either way.
constexpr double least_share = 0.01;
constexpr double greatest_share = 0.99;
//! In nats: wrong once in 3000. Surer values would leave the weak ones no steps of a byte.
constexpr double surest = 8;
//! Random signs give a codeword that is accepted once in 2^16 attempts at most.
constexpr double bits_of_proof = 16;

//! The channel of a frame's usual stretches, by which the others are judged.
class usual_channel
{
public:
    usual_channel(const code& c,
                  const std::vector<power_sums>& stretches,
                  std::vector<power_sums>& scratch)
    {
        scratch = stretches;
        std::sort(scratch.begin(), scratch.end(),
                  [](const auto& a, const auto& b) { return a.power() < b.power(); });
        double left = 0;
        for (const auto& s : scratch)
            left += s.count / 2;
        for (const auto& s : scratch) {
            if (left <= 0)
                break;
            d_median = s.power();
            left -= s.count;
        }
        power_sums usual;
        for (const auto& s : stretches)
            if (is_usual(s))
                usual = { usual.count + s.count, usual.second + s.second, usual.fourth + s.fourth };

        // A frame that can be decoded has an Eb/N0 of about 0 dB or more. If its kurtosis says
        // less, it is from fading or QAM, and the kurtosis of every stretch is discounted alike.
        const double snr_at_0_db = 2.0 * c.k() / c.sent_columns();
        const double least = snr_at_0_db / (1 + snr_at_0_db);
        if (signal_share(usual.kurtosis()) < least)
            d_discount = (2 - 2 * least * least) / (usual.kurtosis() - 1);
        const double share = std::clamp(signal_share(usual.kurtosis()), least, greatest_share);
        d_signal = share * usual.power();
        d_noise = (1 - share) * usual.power();
    }

    //! What a value of 1 is as a log-likelihood ratio.
    double nats() const { return 2 * std::sqrt(d_signal) / d_noise; }

    double weight_of(const power_sums& s) const
    {
        if (is_usual(s))
            return 1;
        // More power is taken for interference, and less for a fade, as far as the kurtosis agrees.
        double share = s.power() > d_median ? d_signal / s.power() : 1 - d_noise / s.power();
        if (s.count >= least_count) {
            const double excess = (s.kurtosis() - 1) * d_discount;
            const double factor = 1 + kurtosis_spread / std::sqrt(s.count);
            share = std::min(std::max(share, signal_share(1 + excess * factor)),
                             signal_share(1 + excess / factor));
        }
        share = std::clamp(share, least_share, greatest_share);
        return 2 * std::sqrt(share / s.power()) / (1 - share) / nats();
    }

private:
    bool is_usual(const power_sums& s) const
    {
        return s.power() >= d_median / similar_power && s.power() <= d_median * similar_power;
    }

    double d_median = 0;
    double d_discount = 1;
    double d_signal = 0;
    double d_noise = 0;
};

class reweighing_try final : public second_try
{
public:
    reweighing_try(const code& c, stage& decoder)
        : d_code(c), d_decoder(decoder), d_soft(c.sent_columns()), d_scratch(c)
    {
    }

    bool wants(const batch& work, std::size_t frame) override
    {
        return !work.outcomes[frame].converged && !work.outcomes[frame].hopeless;
    }

    void decode(const batch& work, const frame_list& frames) override
    {
        for (const auto frame : frames) {
            const float* soft = work.soft + frame * d_code.n();
            d_powers.load(soft, d_soft.size());
            const auto& stretches = d_powers.stretches();
            if (stretches.size() < 2)
                continue;
            const usual_channel usual(d_code, stretches, d_sorted);
            weigh(soft, stretches, usual, true);
            // The input may have had the right weights, as after a known fade, and too wide a
            // range.
            if (!attempt(work, frame, usual) && weigh(soft, stretches, usual, false))
                attempt(work, frame, usual);
        }
    }

private:
    //! Fills d_soft. True if any value had to be bounded.
    bool weigh(const float* soft,
               const std::vector<power_sums>& stretches,
               const usual_channel& usual,
               bool anew)
    {
        const double bound =
            std::min<double>(surest / usual.nats(), std::numeric_limits<float>::max());
        bool bounded = false;
        std::copy_n(soft, d_soft.size(), d_soft.begin());
        auto value = d_soft.begin();
        for (const auto& s : stretches) {
            const double weight = anew ? usual.weight_of(s) : 1;
            for (auto left = static_cast<std::size_t>(s.count); left > 0; --left, ++value) {
                value = std::find_if(value, d_soft.end(), frame_powers::is_usable);
                bounded = bounded || std::abs(*value * weight) > bound;
                *value = static_cast<float>(std::clamp(*value * weight, -bound, bound));
            }
        }
        return bounded;
    }

    bool attempt(const batch& work, std::size_t frame, const usual_channel& usual)
    {
        const bool converged =
            d_scratch.decode(d_decoder, d_soft.data(), work.soft_output != nullptr);
        work.outcomes[frame].iterations += d_scratch.outcomes[0].iterations;
        if (!converged || !beats_random_signs(usual.nats()))
            return false;
        d_scratch.adopt(work, frame);
        work.outcomes[frame].reweighed = true;
        return true;
    }

    /*!
     * Small weights leave few bits that matter, and a codeword may fit those by chance. But they
     * depend on no sign, so Chernoff's bound holds: the word is accepted if, at some scale, the
     * values make it likelier than all 2^k codewords together would be in noise, by bits_of_proof.
     */
    bool beats_random_signs(double nats) const
    {
        const double allowed =
            (static_cast<double>(d_soft.size()) - d_code.k() - bits_of_proof) * M_LN2;
        for (const double scale : { 1.0, 2.0, 0.5, 4.0 }) {
            double surprise = 0;
            for (std::size_t i = 0; i < d_soft.size(); ++i) {
                const double ratio =
                    std::isnan(d_soft[i]) ? 0 : std::clamp(d_soft[i] * nats, -surest, surest);
                surprise +=
                    std::log1p(std::exp(scale * (d_scratch.codewords[i] != 0 ? -ratio : ratio)));
            }
            if (surprise <= allowed)
                return true;
        }
        return false;
    }

    const code& d_code;
    stage& d_decoder;
    frame_powers d_powers;
    std::vector<power_sums> d_sorted;
    std::vector<float> d_soft;
    scratch_frame d_scratch;
};

} // namespace

std::unique_ptr<second_try> with_new_weights(const main_stages& s)
{
    const auto& named = s.named.get_settings();
    if (!named.flag("reweigh") || named.flag("hard"))
        return nullptr;
    return std::make_unique<reweighing_try>(s.the_code, s.rescue != nullptr ? *s.rescue : s.named);
}

} // namespace gr::dwbf
