// SPDX-License-Identifier: GPL-3.0-or-later
// Follows a stream of DVB-S2 frames, and counts what is lost.
#pragma once

#include "framing/dvbs2/diagnosis.h"
#include "framing/dvbs2/transport_packets.h"
#include "framing/tagged_frames.h"

#include <set>

namespace gr::dwbf {

//! From a stream of XFECFRAMEs to baseband frames and one input stream's transport packets.
class dvbs2_stream
{
public:
    static constexpr std::size_t longest_frame = 32400;

    struct setup {
        std::string algorithm;
        options decoder_options;
        std::optional<dvbs2_key> untagged;   //!< the mode of a stream that opens with a frame
        std::optional<std::uint32_t> stream; //!< by default the first transport stream
    };
    struct good_frame {
        dvbs2_key key;
        const baseband_header& header;
        const dvbs2_frame& decoded;
        double snr_in_db;
    };
    struct listener {
        std::function<bool()> wants_frames;
        std::function<void(const good_frame&)> deliver;
        std::function<void(const std::string&)> warn;
        std::function<void(const std::string&)> inform;
    };

    static counters::names counted();

    /*!
     * \param totals has counted(), and the level "snr" for a recent good frame
     * \throws std::invalid_argument if the decoder refuses its options
     */
    dvbs2_stream(const setup& how, counters& totals, listener to);

    //! A frame starts at this symbol. MODCOD 0 is a dummy frame.
    void add_tag(std::uint64_t place, dvbs2_key key);
    /*!
     * Decodes a frame or skips symbols, and gives how many it has done with. None if it needs more
     * than the `size` that wait, or if they have `ended` and all is done.
     */
    std::optional<std::size_t> take(const symbol* symbols, std::size_t size, bool ended);
    //! Forgets the stream. The symbols and the packets' bytes that were still held count as lost.
    void restart(std::size_t symbols_left, std::size_t bytes_left);

    transport_packets packets;

private:
    tagged_frames::frame_kind kind_of(dvbs2_key key) const;
    void skip(std::size_t symbols);
    void decode(dvbs2_key key, const symbol* symbols);
    void note_failure(dvbs2_key key, const symbol* symbols, std::size_t size);
    void start_diagnosis();
    void unpack(dvbs2_key key, bool wanted);

    const std::optional<dvbs2_key> d_untagged;
    const std::optional<std::uint32_t> d_chosen_stream;
    counters& d_totals;
    const listener d_listener;
    dvbs2_modes d_modes;
    dvbs2_frame d_frame;
    std::set<dvbs2_key> d_refused; //!< modes whose code refuses the options

    struct stream_state {
        tagged_frames frames;
        std::size_t untagged = 0;
        std::optional<std::uint32_t> isi;
        dvbs2_key packets_key;             //!< the mode of that input stream's last frame
        std::optional<dvbs2_key> measured; //!< the mode of the SNR, until a frame fails
        bool told_of_streams = false;
        //! The first symbols, until a frame decodes or the diagnosis takes them.
        std::vector<symbol> opening;
        dvbs2_key opening_key;
        bool explained = false;
        std::unique_ptr<dvbs2_diagnosis> diagnosis;
    } d_stream;
};

} // namespace gr::dwbf
