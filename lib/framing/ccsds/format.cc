// SPDX-License-Identifier: GPL-3.0-or-later
// CCSDS's markers and randomisers, and the check of a link's settings.
#include "framing/ccsds/format.h"

#include "code/fail.h"
#include "framing/scrambler.h"
#include "standards/standards.h"

namespace gr::dwbf {
namespace {

constexpr const char* c2_name = "ccsds-8160-7136";

bool is_ar4ja(const std::string& name)
{
    return name.rfind("ar4ja-", 0) == 0 && find_standard_code(name);
}

} // namespace

ccsds_format::ccsds_format(code::sptr c, const ccsds_options& how)
    : ccsds_options(how), the_code(required(std::move(c), "a code"))
{
    const auto& name = the_code->name();
    if (marker.empty() && name == c2_name)
        marker = { 0x1A, 0xCF, 0xFC, 0x1D };
    else if (marker.empty() && is_ar4ja(name))
        marker = { 0x03, 0x47, 0x76, 0xC7, 0x27, 0x28, 0x95, 0xB0 };
    else if (marker.empty())
        fail("the code must be ", c2_name, " or an ar4ja-N-K, not ", name,
             ", unless you give a marker");
    for (const auto size : { marker.size(), frame_marker.size() })
        if (size < 2 || size > 8)
            fail("a marker must be 2 to 8 bytes, not ", size);
    if (the_code->k() % 8 != 0 || the_code->n() % 2 != 0)
        fail("the code's K must be whole bytes and its N even, not ", the_code->k(), " and ",
             the_code->n(), " bits");
    if (codewords < 1 || codewords > most_codewords)
        fail("codewords must be from 1 to ", most_codewords, ", not ", codewords);
    if (frame_length != 0 && (frame_length < 3 || frame_length > 65536))
        fail("frame_length must be from 3 to 65536 bytes, not ", frame_length);
    if (frame_length == 0 && frame_marker != ccsds_options().frame_marker)
        fail("frame_marker is that of sliced frames, so it needs their frame_length");
    marker_bits.resize(8 * marker.size());
    unpack_highest_first(marker.data(), marker.size(), marker_bits.data());
}

const crc& ccsds_format::check()
{
    static const dwbf::crc made(16, 0x1021, 0xFFFF);
    return made;
}

const char* ccsds_format::setting_for(ccsds_randomiser choice)
{
    constexpr std::array settings{ "randomiser=False (--randomiser none)",
                                   "randomiser=True (--randomiser short)",
                                   "randomiser='long' (--randomiser long)" };
    return settings.at(static_cast<std::size_t>(choice));
}

std::vector<std::uint8_t> ccsds_format::sequence(ccsds_randomiser choice) const
{
    const auto size = codewords * the_code->n();
    if (choice == ccsds_randomiser::short_sequence)
        return scrambling_sequence({ 1, 1, 1, 1, 1, 1, 1, 1 }, { 1, 3, 5, 8 }, size);
    if (choice == ccsds_randomiser::long_sequence)
        return scrambling_sequence({ 0, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1 }, { 3, 17 },
                                   size);
    return std::vector<std::uint8_t>(size);
}

bool ccsds_format::slips_show() const
{
    const auto& c = *the_code;
    return c.name() == join("ar4ja-", c.n(), "-", c.k()) && randomiser != ccsds_randomiser::none;
}

std::map<std::size_t, std::string> ccsds_format::spacings() const
{
    std::map<std::size_t, std::string> fits;
    const auto add = [&](const std::string& name, std::size_t n) {
        for (std::size_t count = 1; count <= most_codewords; ++count) {
            auto text = name != the_code->name() ? join("code='", name, "'") : "";
            if (count != codewords)
                text += join(text.empty() ? "" : " with ", "codewords=", count);
            auto& known = fits[marker_bits.size() + count * n];
            // The simplest change comes first.
            known = known.empty() ? text
                    : text.size() < known.find(',') && text.size() < known.size()
                        ? join(text, ", or ", known)
                        : join(known, ", or ", text);
        }
    };
    add(the_code->name(), the_code->n());
    for (const auto& other : standard_codes())
        if (other.name != the_code->name() && (other.name == c2_name || is_ar4ja(other.name)))
            add(other.name, other.n);
    return fits;
}

} // namespace gr::dwbf
