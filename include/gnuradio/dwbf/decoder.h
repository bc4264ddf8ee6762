// SPDX-License-Identifier: GPL-3.0-or-later
// The decoder as a gr-fec variable.
#pragma once

#include <gnuradio/dwbf/batch_decoder.h>
#include <gnuradio/fec/generic_decoder.h>

namespace gr::dwbf {

/*!
 * \brief A decoder for our blocks and for gr-fec's, which may share it.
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
     * \param algorithm a name from list_algorithms(), such as "M2-DWBF-B"
     * \param given options from list_options(). The others get their defaults for this code.
     * \throws std::invalid_argument for an unknown name or a bad value
     */
    static sptr make(code::sptr c, const std::string& algorithm = "auto", options given = {});

    //! For batches.
    virtual batch_decoder& core() = 0;

    //! Changes an option, also while a flowgraph runs. A refused value changes nothing.
    void set(const std::string& option, const option_value& value) { core().set(option, value); }
    void set_all(const options& changes) { core().set_all(changes); }

protected:
    using generic_decoder::generic_decoder;
};

} // namespace gr::dwbf
