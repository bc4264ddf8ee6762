// SPDX-License-Identifier: GPL-3.0-or-later
// The block that receives CCSDS frames from samples.
#pragma once

#include <gnuradio/dwbf/ccsds_options.h>
#include <gnuradio/dwbf/counting_block.h>

namespace gr::dwbf {

//! How a signal lies in the samples. Frequencies are shares of the symbol rate.
struct ccsds_signal {
    double rolloff = 0.35; //!< of the sender's root-raised-cosine pulse
    double centre = 0;     //!< where the carrier should be
    double search = 0.41;  //!< how far from there it is sought, up to 128
};

//! Complex samples in. It finds the carrier and the timing, and gives frames as ccsds_deframer
//! does.
class ccsds_receiver : virtual public counting_block
{
public:
    using sptr = std::shared_ptr<ccsds_receiver>;

    //! \param samples_per_symbol any number from 2
    static sptr make(const code::sptr& c,
                     double samples_per_symbol,
                     const ccsds_options& how = {},
                     const ccsds_signal& signal = {});
};

} // namespace gr::dwbf
