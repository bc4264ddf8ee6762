// SPDX-License-Identifier: GPL-3.0-or-later
// The encoder as a gr-fec variable.
#pragma once

#include <gnuradio/dwbf/code.h>
#include <gnuradio/dwbf/fec_variable.h>
#include <gnuradio/fec/generic_encoder.h>

namespace gr::dwbf {

//! A systematic encoder variable for gr-fec's blocks. Bits take one byte each.
class encoder : public fec::generic_encoder
{
public:
    using sptr = std::shared_ptr<encoder>;

    //! \param c the code
    static sptr make(code::sptr c);

    explicit encoder(code::sptr c);

    //! gr-fec calls these. A frame size is in information bits, and may hold several codewords.
    void generic_work(work_input<fec::generic_encoder> in, void* out) override;
    double rate() override;
    int get_input_size() override;
    int get_output_size() override;
    bool set_frame_size(unsigned int frame_size) override;
    const char* get_input_conversion() override;

private:
    const code::sptr d_code;
    codeword_count d_codewords;
    //! gr-fec does not say whether its async encoder packs bytes. Only the packed one calls
    //! get_input_conversion() after set_frame_size() and get_input_size(), so that order shows it.
    std::atomic<bool> d_conversion_asked_last{ false };
    std::atomic<bool> d_announced{ false };
    std::atomic<bool> d_warned{ false };
    std::atomic<bool> d_warned_of_bytes{ false };
};

} // namespace gr::dwbf
