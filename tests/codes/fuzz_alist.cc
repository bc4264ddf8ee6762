// SPDX-License-Identifier: GPL-3.0-or-later
// For libFuzzer: any text is refused, or gives a code whose encoder satisfies H.
#include <gnuradio/dwbf/alist.h>
#include <gnuradio/dwbf/code.h>

#include <cstdlib>
#include <stdexcept>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    using namespace gr::dwbf;
    const std::string_view text(reinterpret_cast<const char*>(data), size);
    try {
        read_numbers(text, "input", size);
    } catch (const std::invalid_argument&) {
    }
    try {
        const auto c = code::make(parse_alist(text, "input", size % 2 == 1));
        girth(c->h());
        find_circulants(c->h());
        const std::vector<std::uint8_t> bits(c->k(), 1);
        std::vector<std::uint8_t> word(c->n());
        c->encode(bits.data(), 1, word.data());
        for (std::uint32_t check = 0; check < c->m(); ++check)
            if (c->h().parity(check, word.data()) != 0)
                std::abort();
    } catch (const std::invalid_argument&) {
    }
    return 0;
}
