// SPDX-License-Identifier: GPL-3.0-or-later
// The block that turns the radio link's samples into frames of soft values.
#pragma once

#include "blocks/frame_block.h"
#include "link/link_format.h"
#include <gnuradio/dwbf/decoder.h>

namespace gr::dwbf {

class frame_receiver;

/*!
 * \brief The link's samples in; whole frames of soft values out, which are +1 and -1 without noise.
 *
 * Each frame is tagged "link_frame", with three doubles: 1 if a sync word followed it, its S / (S +
 * N), and its carrier's offset. An optional second output gives those frames' data symbols.
 */
class synchroniser : public frame_block
{
public:
    using sptr = std::shared_ptr<synchroniser>;

    //! \param format the frame and the pulse
    //! \param variable tells which way round I and Q are, which QPSK's sync word cannot
    static sptr make(const link_format& format, const decoder::sptr& variable);

    synchroniser(const link_format& format, decoder::sptr variable);
    ~synchroniser() override;
    synchroniser(const synchroniser&) = delete;
    synchroniser& operator=(const synchroniser&) = delete;

    //! What it has seen of the signal so far. Any thread may ask.
    link_observations observations() const;

private:
    void begin_stream() override;
    progress take(const held_input& input) override;
    void take_frame(const std::vector<gr_complex>& frame, float* soft);
    void write_soft_values(bool swapped, float* soft) const;
    bool converges(const float* soft);

    const std::unique_ptr<frame_receiver> d_receiver;
    const decoder::sptr d_variable;
    bool d_knows_order = false;        //!< of I and Q
    std::vector<gr_complex> d_symbols; //!< the last frame's data
    mutable std::mutex d_seen_mutex;
    link_observations d_seen;
};

} // namespace gr::dwbf
