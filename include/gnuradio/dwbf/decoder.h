// SPDX-License-Identifier: GPL-3.0-or-later
// The decoder as a gr-fec variable.
#pragma once

#include <gnuradio/dwbf/batch_decoder.h>
#include <gnuradio/dwbf/fec_variable.h>
#include <gnuradio/dwbf/input_review.h>
#include <gnuradio/fec/generic_decoder.h>

namespace gr::dwbf {

/*!
 * \brief A decoder variable for gr-fec's stream, tagged and message blocks.
 *
 * It takes floats, positive for bit 1 unless "invert" is set, and gives one information bit per
 * byte.
 */
class decoder : public fec::generic_decoder
{
public:
    using sptr = std::shared_ptr<decoder>;

    /*!
     * \param c the code
     * \param algorithm a name from list_algorithms(), such as "M2-DWBF-B" or "auto"
     * \param given options from list_options(). The others get their defaults for this code.
     * \throws std::invalid_argument for an unknown name or a bad value
     */
    static sptr
    make(code::sptr c, const std::string& algorithm = unnamed_algorithm, options given = {});

    decoder(code::sptr c, const std::string& algorithm, options given);

    //! For batches, and for changing options while a flowgraph runs.
    batch_decoder& core() { return d_core; }

    //! As core().set(), and warns if the option makes an unnamed algorithm another one.
    void set(const std::string& option, const option_value& value);
    //! The same for several options, of which a refused one changes none.
    void set_all(const options& changes);

    //! A warning about the soft values of a batch that core() has decoded, or nothing.
    std::string review(const batch& done, bool from_bytes = false)
    {
        return d_review.review(d_core, done, from_bytes);
    }

    //! gr-fec calls these. A frame size is in information bits, and may hold several codewords.
    void generic_work(work_input<fec::generic_decoder> in, void* out) override;
    double rate() override;
    int get_input_size() override;
    int get_output_size() override;
    bool set_frame_size(unsigned int frame_size) override;
    //! The mean over the codewords of the last call.
    float get_iterations() override { return d_mean_iterations; }

private:
    void advise(const settings& s);
    void clear_earlier_packet(std::uint8_t* out, std::size_t written);

    batch_decoder d_core;
    input_review d_review;
    const std::uint8_t* d_last_output = nullptr;
    std::size_t d_most_written = 0; //!< ever, at d_last_output
    codeword_count d_codewords;
    std::atomic<float> d_mean_iterations{ 0 };
};

} // namespace gr::dwbf
