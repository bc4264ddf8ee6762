// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/dwbf/options.h>
#include <gnuradio/dwbf/trace.h>

#include <memory>
#include <mutex>

namespace gr::dwbf {

//! Frames to decode, and where their results go. Bits take one byte each.
struct batch {
    const float* soft = nullptr; //!< frames * n; positive means 1
    std::size_t frames = 0;
    std::uint8_t* bits = nullptr;       //!< frames * k
    std::uint8_t* codewords = nullptr;  //!< frames * n, or null
    std::int32_t* iterations = nullptr; //!< one per frame; both stages of a rescue count
    std::uint8_t* converged = nullptr;  //!< one per frame: every check holds
    std::uint8_t* rescued = nullptr;    //!< one per frame, or null: min-sum took over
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
    batch_decoder(code::sptr c,
                  const std::string& algorithm = default_algorithm,
                  options given = {});
    ~batch_decoder();
    batch_decoder(const batch_decoder&) = delete;
    batch_decoder& operator=(const batch_decoder&) = delete;

    void decode(const batch& work);

    /*!
     * Decodes with the scalar engine, without rescue, and adds what it did to `totals`.
     * \param sent the frames * n bits that were sent; needed only for the histograms
     */
    void decode_traced(const batch& work, const std::uint8_t* sent, trace& totals);

    //! Changes one option between calls. A refused value changes nothing.
    void set(const std::string& name, const option_value& value);

    const code::sptr& get_code() const { return d_code; }
    settings get_settings() const;
    //! get_settings(), and after it those of the rescue if there is one.
    std::vector<settings> stage_settings() const;
    //! The kernels and the instruction set in use, in words.
    std::string engine() const;

private:
    struct stages;

    const code::sptr d_code;
    mutable std::mutex d_mutex;
    options d_given;
    std::unique_ptr<stages> d_stages;
};

} // namespace gr::dwbf
