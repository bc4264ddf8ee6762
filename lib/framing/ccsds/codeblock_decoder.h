// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes CCSDS codeblocks whose place is known, and gives their frames.
#pragma once

#include "framing/ccsds/marker_search.h"
#include "framing/ccsds/transfer_frames.h"
#include "framing/crc.h"

#include <gnuradio/dwbf/batch_decoder.h>

namespace gr::dwbf {

//! A marker, and then a codeblock of randomised codewords (CCSDS 131.0-B, sections 8 to 10).
struct marked_format {
    std::shared_ptr<batch_decoder> decoder;
    std::vector<std::uint8_t> marker;
    bool qpsk = false;
    std::optional<crc> check; //!< at the end of each frame
    //! Each with the words that select it. The first is in use, and the others explain failures.
    std::vector<std::pair<std::string, std::vector<std::uint8_t>>> randomisers;
    std::size_t codewords = 1;    //!< in a codeblock
    std::size_t frame_length = 0; //!< in bytes, of frames that are sliced across codewords; or 0
    //! No inverted tail of a codeword is itself a codeword, so a slip leaves a run of corrections.
    bool slips_show = false;
    //! By the values from one marker to the next, the settings that would fit.
    std::map<std::size_t, std::string> spacings{}; // NOLINT(*-redundant-member-init)

    //! The values of a marker and its codeblock.
    std::size_t length() const { return marker.size() + codewords * decoder->get_code()->n(); }
};

//! From the soft values of codeblocks whose place is known to their frames.
class codeblock_decoder
{
public:
    struct frame {
        const std::uint8_t* bytes;
        std::size_t size;
        std::uint64_t offset; //!< as given for the codeblock in which it ends
        long iterations;      //!< of the codewords since the frame before
        long corrected_bits;
    };
    struct listener {
        std::function<void(const frame&)> deliver;
        std::function<void(const std::string&)> warn;
    };
    //! Codeblocks that were decoded side by side. Each vector has an entry or a row a codeword.
    struct run {
        std::vector<float> soft;
        std::vector<std::uint8_t> bits, codewords, good, reweighed;
        std::vector<std::int32_t> iterations;
    };

    codeblock_decoder(marked_format given, listener to);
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
    //! \param continues this block lies right behind the last one that was delivered
    void deliver(const run& r, std::size_t block, std::uint64_t offset, bool continues);
    //! \param ended and was not stopped, so that a frame that waits can still be given
    void end_stream(bool ended) { ended ? d_frames.interrupt() : d_frames.discard(); }

    //! For a block that has failed: the setting with which it decodes, or nothing.
    std::string cure_for(const float* first, const orientation& way);

    const marked_format format;
    marker_search markers;
    struct {
        std::uint64_t good, failed, crc_errors, iterations, reweighed, transfer_frames;
    } count{};
    std::uint64_t dropped_bytes() const { return d_frames.dropped_bytes; }

private:
    void run_decoder(run& r,
                     const float* first,
                     std::size_t blocks,
                     const orientation& way,
                     std::size_t randomiser);
    bool checks_codewords() const { return format.check && format.frame_length == 0; }
    bool fails_crc(const std::uint8_t* bits) const
    {
        return format.check && checks_codewords() && format.check->of_bits(bits, d_k) != 0;
    }
    bool is_suspect(const run& r, std::size_t word) const;
    void give(const std::uint8_t* bytes, std::size_t size);

    const listener d_listener;
    const std::size_t d_n, d_k;
    std::vector<std::vector<float>> d_signs; //!< of each randomiser
    bool d_randomised = false;
    std::vector<std::uint8_t> d_bytes;
    transfer_frames d_frames;
    frame d_next{};
};

} // namespace gr::dwbf
