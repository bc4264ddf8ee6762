// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes CCSDS codeblocks whose place is known, and gives their frames.
#pragma once

#include "framing/ccsds/format.h"
#include "framing/ccsds/marker_search.h"
#include "framing/ccsds/transfer_frames.h"

#include <gnuradio/dwbf/batch_decoder.h>

namespace gr::dwbf {

//! From the soft values of codeblocks whose place is known to their frames.
class codeblock_decoder
{
public:
    struct frame {
        const std::uint8_t* bytes;
        std::size_t size;
        std::uint64_t offset;                 //!< as given for the codeblock in which it ends
        const std::vector<outcome>& outcomes; //!< of the codewords since the frame before
        long corrected_bits;
    };
    struct listener {
        std::function<void(const frame&)> deliver;
        std::function<void(const std::string&)> warn;
    };
    //! Codeblocks that were decoded side by side. Each vector has an entry or a row a codeword.
    struct run : result {
        std::vector<float> received;

        bool& good(std::size_t word) { return outcomes[word].converged; }
        bool good(std::size_t word) const { return outcomes[word].converged; }
    };

    static counters::names counted();

    //! \param counted_in has counted()
    codeblock_decoder(ccsds_format given, counters& counted_in, listener to);
    codeblock_decoder(const codeblock_decoder&) = delete;
    codeblock_decoder& operator=(const codeblock_decoder&) = delete;
    ~codeblock_decoder() = default;

    //! \param first the first marker's place, whether or not `has_marker`
    void
    decode(run& r, const float* first, std::size_t blocks, const orientation& way, bool has_marker);
    //! The codewords of a block up to its last good one.
    std::size_t good_extent(const run& r, std::size_t block) const;

    /*!
     * Whether the marker at `place` tells of a slip in a neighbouring codeblock that lies `way`,
     * and of a kind that could make a wrong frame. None while that takes more than `size` values.
     */
    std::optional<bool>
    tells_of_slip(const float* values, std::size_t size, std::size_t place, const orientation& way);
    //! Whether a slip could have turned one of the block's good codewords into another.
    bool may_hide_slip(const run& r, std::size_t block) const;
    //! Takes those for failures.
    void reject_slipped(run& r, std::size_t block) const;

    //! Gives the good codewords' frames, and counts the others as failed.
    //! \param place of its marker, in values since the start
    //! \param continues this block lies right behind the last one that was delivered
    void
    deliver(const run& r, std::size_t block, double place, std::uint64_t offset, bool continues);
    //! \param ended and was not stopped, so that a frame that waits can still be given
    void end_stream(bool ended);

    //! For a block that has failed: the setting with which it decodes, or nothing.
    std::string cure_for(const float* first, const orientation& way);

    //! For codeblocks that are known to have been sent, and that nothing was decoded of.
    void count_lost(std::size_t blocks);

    const ccsds_format format;
    marker_search markers;
    counters& totals;
    batch_decoder decoder;

private:
    void run_decoder(run& r,
                     const float* first,
                     std::size_t blocks,
                     const orientation& way,
                     ccsds_randomiser randomiser);
    bool checks_codewords() const { return format.crc && format.frame_length == 0; }
    bool is_suspect(const run& r, std::size_t word) const;
    void count_missing_before(double place);
    void give(const std::uint8_t* bytes, std::size_t size);

    const listener d_listener;
    const std::size_t d_n, d_k;
    std::map<ccsds_randomiser, std::vector<float>> d_signs;
    const bool d_randomised;
    std::vector<std::uint8_t> d_bytes;
    transfer_frames d_frames;
    //! Since the last codeblock with a good codeword.
    struct gap {
        double from;             //!< that block's place
        bool is_unbroken;        //!< it had followed another without a pause
        std::size_t counted = 0; //!< codeblocks that have failed
    };
    std::optional<gap> d_gap;
    // Of the next frame.
    std::uint64_t d_offset = 0;
    std::vector<outcome> d_outcomes;
    long d_corrected_bits = 0;
};

} // namespace gr::dwbf
