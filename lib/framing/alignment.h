// SPDX-License-Identifier: GPL-3.0-or-later
// Notices that the frames of a cyclic code are cut a few values off their boundaries.
#pragma once

#include <gnuradio/dwbf/batch_decoder.h>

namespace gr::dwbf {

//! Whether each codeword, turned by one place, is a codeword too.
bool is_cyclic(const code& c);

/*!
 * \brief Fails the frames of a cyclic code that have converged to a turned codeword.
 *
 * If codewords start d values after the frames do, a frame holds all but d values of a codeword,
 * and decodes to that codeword turned by d. Its first d values then disagree with the result half
 * of the time, and agree with the result of the frame before. If codewords start earlier, the same
 * happens at a frame's end. Values that are merely damaged agree with neither.
 */
class alignment_watch
{
public:
    explicit alignment_watch(const code& c);

    /*!
     * \param done has codewords. Its frames follow each other without a gap.
     * \param continues so does its first frame follow the last one that was given
     * \returns how many frames it has failed
     */
    std::size_t check(const batch& done, bool inverted, bool continues);

    //! How many values after the last frame's start its codeword began. 0 if they are aligned.
    long offset() const { return d_offset; }
    //! Whether the neighbouring frames have confirmed that.
    bool is_certain() const;
    std::string explanation() const;

private:
    //! In nats, for each depth d, that the d values at one edge belong to the neighbour.
    struct edge {
        std::vector<float> over_aligned;
        std::vector<float> over_damaged;
        std::size_t active = 0; //!< beyond it, both are 0
    };
    struct frame_view;

    void suspect();
    void weigh(frame_view& frame, bool at_end);

    const std::size_t d_n;
    const std::size_t d_deepest;
    std::array<edge, 2> d_edges;
    std::vector<std::uint8_t> d_last_head; //!< of the last codeword; empty if it failed
    std::vector<float> d_last_tail;        //!< of the last frame's values
    long d_offset = 0;
    float d_confirmation = 0;
};

} // namespace gr::dwbf
