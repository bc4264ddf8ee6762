// SPDX-License-Identifier: GPL-3.0-or-later
// The numbers are fitted to the standards' codes in Gaussian noise, fading, QAM and hard
// decisions, so that giving up costs min* less than 0.03 dB.
#include "message_passing/headway.h"

namespace gr::dwbf {

headway::headway(const code& c) : d_checks(c.m())
{
    const double rate = static_cast<double>(c.k()) / c.sent_columns();
    const double punctured = static_cast<double>(c.punctured()) / c.sent_columns();
    const double root = std::sqrt(d_checks);
    // Punctured bits start slowly, and on a short code a frame can be lucky late.
    const double on_long_code = punctured > 0 ? 0.505 - 0.15 * rate + 0.1 * punctured : 0.48 - 0.175 * rate;
    d_most_dissent = on_long_code + 1 / root + (14 + 350 * punctured + 4000 / d_checks) / d_checks;
    d_patience = 2 + static_cast<int>(80 / root);
}

headway::verdict headway::after(int iteration, tally t)
{
        const int speaking = t.agreeing + t.dissenting;
        const int lead = t.agreeing - t.dissenting;
        const double spread = std::sqrt(speaking + 1);
        // A cumulative sum of the dissent beyond what a frame with hope has, less and less of it.
        const double excess = t.dissenting - (d_most_dissent - 0.0015 * iteration) * speaking;
        d_doubt = iteration == 1 ? 0 : std::max(d_doubt + std::min(excess / spread, 1.5), 0.0);
        if (d_doubt >= 3)
            return verdict::hopeless;

        const double left = d_checks - lead;
        if (iteration == 1 || left < 0.992 * d_least_left) {
            d_least_left = left;
            d_last_gain = iteration;
        }
        // Noise stalls too, and stays here for as long as it can be found out.
 const bool has_signal = d_most_dissent > 0.5 || (d_doubt == 0 && lead > 2 * spread);
        return has_signal && iteration - d_last_gain >= d_patience ? verdict::stalled
                                                                   : verdict::go_on;
}

} // namespace gr::dwbf
