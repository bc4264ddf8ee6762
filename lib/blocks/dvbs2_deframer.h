// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/reporting_block.h"
#include "framing/dvbs2_frame.h"
#include "framing/transport_packets.h"

#include <functional>

namespace gr::dwbf {

//! XFECFRAMEs in, a transport stream and baseband frames out. dwbf.dvbs2.deframer describes it.
class dvbs2_deframer : public reporting_block
{
public:
    //! A MODCOD's number, and whether frames are short.
    using mode_key = std::pair<long, bool>;

    struct setup {
        std::optional<mode_key> untagged;
        std::optional<std::uint32_t> stream;
        //! Called once for each mode, when it first comes. Null if there is no such mode.
        std::function<std::shared_ptr<dvbs2_mode>(mode_key)> load;
        //! Why these symbols, which start with a frame, might not decode.
        std::function<std::string(const std::vector<symbol>&, mode_key)> diagnose;
    };

    explicit dvbs2_deframer(setup how);

    bool check_topology(int inputs, int outputs) override;
    bool start() override;
    bool stop() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

private:
    void select(mode_key key);
    void follow(const pmt::pmt_t& tag_value);
    std::size_t take(const symbol* symbols, std::uint64_t place, std::size_t waiting, bool ended);
    void skip(std::size_t symbols);
    void decode(const symbol* symbols);
    void explain_failures();
    void publish(const baseband_header& header);
    void note_totals();

    const setup d_setup;
    const pmt::pmt_t d_tag_key = pmt::mp("XFECFRAME");
    const pmt::pmt_t d_frames_port = pmt::mp("frames");
    std::map<mode_key, std::shared_ptr<dvbs2_mode>> d_modes;
    dvbs2_frame d_frame;
    transport_packets d_packets;
    std::vector<gr::tag_t> d_tags;
    double d_snr = 0;

    struct stream_state {
        mode_key key;
        const dvbs2_mode* mode = nullptr; //!< null while symbols are skipped
        std::uint64_t tags_followed = 0;  //!< up to this offset
        std::size_t needed = 1;
        std::size_t untagged = 0;
        std::optional<std::uint32_t> isi;
        bool measured = false; //!< the SNR, since the last failure or change of mode
        bool finished = false;
        bool told_of_streams = false;
        //! The first symbols, until a frame decodes or their failure is explained.
        std::vector<symbol> opening;
        mode_key opening_key;
        bool explained = false;
    } d_stream;

    struct {
        std::uint64_t frames, failed, bad_headers, other_streams, dummy, unknown, dropped, skipped,
            iterations, bch_corrections;
    } d_count{};
};

} // namespace gr::dwbf
