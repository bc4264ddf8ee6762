// SPDX-License-Identifier: GPL-3.0-or-later
// The decoder for arrays of frames, which needs nothing from GNU Radio.
#pragma once

#include <gnuradio/dwbf/options.h>
#include <gnuradio/dwbf/trace.h>

#include <memory>
#include <mutex>

namespace gr::dwbf {

//! Frames to decode, and where their results go. Bits take one byte each.
struct batch {
    const float* soft = nullptr; //!< frames * n; positive means 1, unless "invert" is set
    std::size_t frames = 0;
    std::uint8_t* bits = nullptr;       //!< frames * k
    std::uint8_t* codewords = nullptr;  //!< frames * n, or null
    std::int32_t* iterations = nullptr; //!< one per frame; a rescue or a second try adds its own
    std::uint8_t* converged = nullptr;  //!< one per frame: every check holds
    std::uint8_t* rescued = nullptr;    //!< one per frame, or null: min-sum took over
    //! frames * n, or null: the decisions with their reliabilities, in the input's sign and scale
    float* soft_output = nullptr;
    std::uint8_t* osd = nullptr;       //!< one per frame, or null: ordered statistics decided it
    std::uint8_t* hopeless = nullptr;  //!< one per frame, or null: it looked like noise
    std::uint8_t* reweighed = nullptr; //!< one per frame, or null: new weights saved it
};

/*!
 * \brief Decodes any number of frames. Needs nothing from GNU Radio.
 *
 * A frame's result depends on that frame and the settings alone. Threads may share
 * one object; their calls take turns.
 */
class batch_decoder
{
public:
    /*!
     * \param c the code
     * \param algorithm a name from list_algorithms(), such as "M2-DWBF-B" or "auto"
     * \param given options from list_options(). The others get their defaults for this code.
     * \throws std::invalid_argument for an unknown name or a bad value
     */
    batch_decoder(code::sptr c,
                  const std::string& algorithm = unnamed_algorithm,
                  options given = {});
    ~batch_decoder();
    batch_decoder(const batch_decoder&) = delete;
    batch_decoder& operator=(const batch_decoder&) = delete;

    //! Decodes the frames of `work`, and fills in its results.
    void decode(const batch& work);

    /*!
     * Decodes with the scalar engine, without rescue, and adds what it did to `totals`.
     * \param sent the frames * n bits that were sent; needed only for the histograms
     */
    void decode_traced(const batch& work, const std::uint8_t* sent, trace& totals);

    //! What decode_traced() runs. With no algorithm named, M2-DWBF-B stands in for
    //! a choice that flips no bits.
    settings traced_settings() const;

    //! Throws std::invalid_argument unless the algorithm can fill batch::soft_output.
    void require_soft_output() const;

    //! Changes one option for the calls that follow, and waits for none that is running.
    //! A refused value changes nothing.
    void set(const std::string& name, const option_value& value);
    //! Throws std::invalid_argument if the algorithm has no such option or refuses the value.
    void check(const std::string& name, const option_value& value) const;
    //! The same two for several options, which are judged and changed together.
    void set_all(const options& changes);
    void check_all(const options& changes) const;

    //! How many frames in one call of decode() come near its full speed. 1 if more gain little.
    std::size_t best_batch() const;

    const code::sptr& get_code() const { return d_code; }
    //! The name and the options as they were given, with those that were set since.
    const std::string& given_name() const { return d_name; }
    //! Those options, without the defaults.
    options given_options() const;
    //! The algorithm that runs, and the value of every option.
    settings get_settings() const;
    //! get_settings(), and after it those of the rescue if there is one.
    std::vector<settings> stage_settings() const;
    //! Whether the option "osd" is on, and whether "reweigh" is.
    bool uses_ordered_statistics() const;
    bool reweighs() const;
    //! The kernels and the instruction set in use, in words.
    std::string engine() const;

private:
    struct stages;
    std::shared_ptr<stages> current() const;

    const code::sptr d_code;
    const std::string d_name;
    std::mutex d_turn;          //!< held while frames are decoded
    mutable std::mutex d_mutex; //!< for the two below
    options d_given;
    std::shared_ptr<stages> d_stages;
};

} // namespace gr::dwbf
