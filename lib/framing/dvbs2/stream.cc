// SPDX-License-Identifier: GPL-3.0-or-later
// Follows a stream of DVB-S2 frames, and counts what is lost.
#include "framing/dvbs2/stream.h"

#include "code/fail.h"

#include <utility>

namespace gr::dwbf {
namespace {

//! After so many symbols without a tag or without a good frame, the user is told.
constexpr std::size_t notable_symbols = 4 * dvbs2_stream::longest_frame;
constexpr int dummy_code = 0;

} // namespace

counters::names dvbs2_stream::counted()
{
    return counters::of_decoding({ "bch_corrections", "bad_headers", "other_streams", "dummy",
                                   "unknown", "dropped", "skipped", "packets", "packet_errors",
                                   "dropped_bytes" });
}

dvbs2_stream::dvbs2_stream(const setup& how, counters& totals, listener to)
    : packets(totals),
      d_untagged(how.untagged),
      d_chosen_stream(how.stream),
      d_totals(totals),
      d_listener(std::move(to)),
      d_modes(how.algorithm, how.decoder_options)
{
    d_modes.load(d_untagged.value_or(dvbs2_key{ 1, true }));
    restart(0, 0);
}

tagged_frames::frame_kind dvbs2_stream::kind_of(dvbs2_key key) const
{
    const auto found = dvbs2_table().find(key);
    if (found == dvbs2_table().end())
        return { key.first == 0 ? dummy_code : -1, 0 };
    return { static_cast<int>(2 * key.first + (key.second ? 1 : 0)), found->second.symbols() };
}

void dvbs2_stream::add_tag(std::uint64_t place, dvbs2_key key)
{
    const auto kind = kind_of(key);
    d_stream.frames.add_code(place, kind);
    if (kind.code == dummy_code)
        d_totals.add("dummy");
    else if (kind.length == 0 && d_totals.add("unknown") == 1)
        d_listener.warn("an XFECFRAME tag names no MODCOD of DVB-S2, as a pair of its number and "
                        "whether frames are short; such frames are skipped");
}

void dvbs2_stream::restart(std::size_t symbols_left, std::size_t bytes_left)
{
    d_totals.add("skipped", symbols_left);
    packets.interrupt();
    packets.discard(bytes_left);
    d_stream = {};
    d_stream.isi = d_chosen_stream;
    if (d_untagged)
        d_stream.frames = { kind_of(*d_untagged), true };
}

std::optional<std::size_t> dvbs2_stream::take(const symbol* symbols, std::size_t size, bool ended)
{
    auto& s = d_stream;
    const auto step = s.frames.next(size, ended);
    const auto kind = s.frames.kind();
    if (step && step->frames == 0)
        skip(step->used);
    for (std::size_t i = 0; step && i < step->frames; ++i)
        decode({ kind.code / 2, kind.code % 2 != 0 }, symbols + i * kind.length);
    if (!step && ended) {
        packets.interrupt();
        start_diagnosis();
    }

    // A step at a time, so that the stream goes on and a stop is not held up.
    if (const auto cause = s.diagnosis ? s.diagnosis->step() : std::nullopt) {
        d_listener.warn("every frame has failed: " + *cause);
        s.diagnosis.reset();
    }
    if (step || s.diagnosis)
        return step ? step->used : 0;
    return std::nullopt;
}

void dvbs2_stream::skip(std::size_t symbols)
{
    auto& s = d_stream;
    d_totals.add("skipped", symbols);
    d_totals.add("dropped", s.frames.kind().length > 0 ? 1 : 0);
    if (s.frames.kind().code != dummy_code)
        packets.lose_frame(s.frames.kind().code == kind_of(s.packets_key).code);
    const auto before = std::exchange(s.untagged, s.untagged + symbols);
    if (s.frames.awaits_tag() && before < notable_symbols && s.untagged >= notable_symbols)
        d_listener.warn("no XFECFRAME tag has come, and symbols are skipped until one does; give "
                        "a MODCOD, or turn on ACM/VCM in the PL Sync block");
}

void dvbs2_stream::decode(dvbs2_key key, const symbol* symbols)
{
    auto& s = d_stream;
    const auto& described = dvbs2_table().at(key);
    const bool wanted = d_listener.wants_frames();
    // The SNR costs a twentieth of the time, and the statistics alone need it less often.
    const bool measured = wanted || s.measured != key || d_totals["frames"] % 8 == 0;
    bool decoded = false;
    try {
        decoded = d_refused.count(key) == 0 && d_frame.decode(d_modes.load(key), symbols, measured);
    } catch (const std::invalid_argument& error) {
        d_refused.insert(key);
        d_listener.warn(join(described.name(), " cannot be decoded: ", error.what()));
    }
    if (d_refused.count(key) != 0) {
        d_totals.add("unknown");
        d_totals.add("skipped", described.symbols());
        packets.lose_frame(key == s.packets_key);
        return;
    }
    auto became = d_frame.inner_outcome();
    became.converged = decoded;
    d_totals.add(&became, 1);
    if (!decoded) {
        note_failure(key, symbols, described.symbols());
        return;
    }
    s.explained = true;
    s.opening = {};
    s.diagnosis.reset();
    d_totals.add("bch_corrections", d_frame.bch_corrections);
    if (measured)
        d_totals.set("snr", d_frame.snr_in_db(described, symbols));
    s.measured = key;
    unpack(key, wanted);
}

void dvbs2_stream::note_failure(dvbs2_key key, const symbol* symbols, std::size_t size)
{
    auto& s = d_stream;
    s.measured.reset();
    packets.lose_frame(key == s.packets_key);
    if (s.opening.empty())
        s.opening_key = key;
    if (!s.explained)
        s.opening.insert(s.opening.end(), symbols, symbols + size);
    if (s.opening.size() >= notable_symbols)
        start_diagnosis();
}

void dvbs2_stream::start_diagnosis()
{
    auto& s = d_stream;
    if (s.opening.empty())
        return;
    s.explained = true;
    s.diagnosis =
        std::make_unique<dvbs2_diagnosis>(std::exchange(s.opening, {}), s.opening_key, !d_untagged);
}

void dvbs2_stream::unpack(dvbs2_key key, bool wanted)
{
    auto& s = d_stream;
    const auto& bytes = d_frame.bytes();
    const auto header = baseband_header::read(bytes.data(), bytes.size());
    if (!header) {
        if (d_totals.add("bad_headers") == 1)
            d_listener.warn(
                "a frame decodes, but its baseband header has a wrong CRC or impossible "
                "lengths; such frames are dropped, and counted as bad_headers");
        packets.lose_frame(key == s.packets_key);
        return;
    }
    if (wanted)
        d_listener.deliver({ key, *header, d_frame, d_totals.level("snr") });
    if (header->is_transport_stream() && s.isi.value_or(header->isi) == header->isi) {
        s.isi = header->isi;
        s.packets_key = key;
        packets.add(*header, bytes.data() + baseband_header::bytes);
        return;
    }
    d_totals.add("other_streams");
    if (!std::exchange(s.told_of_streams, true))
        d_listener.inform(
            join("input stream ", header->isi, " is ",
                 header->is_transport_stream() ? "not the one chosen" : "no transport stream",
                 ", so only the port 'frames' gives it"));
}

} // namespace gr::dwbf
