// SPDX-License-Identifier: GPL-3.0-or-later
// The decoder for arrays of frames, which needs nothing from GNU Radio.
#pragma once

#include <gnuradio/dwbf/options.h>
#include <gnuradio/dwbf/result.h>
#include <gnuradio/dwbf/trace.h>

#include <memory>
#include <mutex>

namespace gr::dwbf {

//! Frames to decode, and the caller's own memory for the parts of their result.
struct batch {
    const float* soft = nullptr; //!< frames * n; positive means 1, unless "invert" is set
    std::size_t frames = 0;
    std::uint8_t* bits = nullptr;
    std::uint8_t* codewords = nullptr; //!< may stay null
    float* soft_output = nullptr;      //!< may stay null
    outcome* outcomes = nullptr;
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
    batch_decoder(code::sptr c, const std::string& algorithm = "auto", options given = {});
    ~batch_decoder();
    batch_decoder(const batch_decoder&) = delete;
    batch_decoder& operator=(const batch_decoder&) = delete;

    //! Decodes frames * n values, which are positive for 1 unless "invert" is set.
    result decode(const float* soft, std::size_t frames, detail_level wanted = detail_level::bits);
    //! The same, in the memory of an earlier result.
    void decode(const float* soft,
                std::size_t frames,
                result& into,
                detail_level wanted = detail_level::bits);
    //! The same, in the caller's memory.
    void decode(const batch& work);

    /*!
     * Decodes with the scalar engine, without rescue, and adds what it did to `totals`.
     * \param sent the frames * n bits that were sent; needed only for the histograms
     */
    void decode_traced(const batch& work, const std::uint8_t* sent, trace& totals);

    //! Throws std::invalid_argument unless the algorithm can fill batch::soft_output.
    void require_soft_output() const;

    //! Changes one option for the calls that follow, and waits for none that is running.
    //! A refused value changes nothing.
    void set(const std::string& name, const option_value& value);
    //! The same for several options, which are judged and changed together.
    void set_all(const options& changes);
    //! Throws std::invalid_argument where set_all() would.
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
    //! Whether a positive value means 0.
    bool is_inverted() const;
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
