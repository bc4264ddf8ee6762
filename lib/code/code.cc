// SPDX-License-Identifier: GPL-3.0-or-later
// A binary linear code: its matrix, its information positions and its encoder.
#include <gnuradio/dwbf/code.h>

#include "code/block_form.h"
#include "code/fail.h"
#include "code/peeling.h"
#include "code/positions.h"
#include "code/systematic_encoder.h"

#include <algorithm>

namespace gr::dwbf {
namespace {

void check_columns(const char* what, const index_list& columns, std::uint32_t width)
{
    std::vector<bool> seen(width);
    for (const auto column : columns) {
        if (column >= width)
            fail(what, " lists column ", column, ", but the columns are 0 to ", width - 1);
        if (seen[column])
            fail(what, " lists column ", column, " twice");
        seen[column] = true;
    }
}

//! The columns that are sent, then the punctured ones.
index_list arrange_columns(std::uint32_t width, const code_options& options)
{
    check_columns("puncture", options.punctured, width);
    check_columns("shorten", options.shortened, width);
    auto unsent = options.punctured;
    unsent.insert(unsent.end(), options.shortened.begin(), options.shortened.end());
    check_columns("puncture with shorten", unsent, width);

    auto columns = other_columns(width, unsent);
    const auto sent = static_cast<std::ptrdiff_t>(columns.size());
    if (sent == 0)
        fail("puncture and shorten leave no bit to send");
    std::rotate(columns.begin(),
                std::lower_bound(columns.begin(), columns.end(), options.first_sent),
                columns.end());
    columns.insert(columns.end(), options.punctured.begin(), options.punctured.end());
    std::sort(columns.begin() + sent, columns.end());
    return columns;
}

//! The places in `columns` of those `positions` that it holds.
index_list places_in(const index_list& columns, const index_list& positions, std::uint32_t width)
{
    index_list place(width, no_index);
    for (std::uint32_t i = 0; i < columns.size(); ++i)
        place[columns[i]] = i;
    index_list places;
    for (const auto position : positions)
        if (place[position] != no_index)
            places.push_back(place[position]);
    return places;
}

//! Information positions in the numbering of `h`. Shortened columns may be among them.
index_list source_positions(const graph& h, const code_options& options)
{
    const auto kept = other_columns(h.bits(), options.shortened);
    const auto surviving = [&](const index_list& info) {
        return places_in(kept, info, h.bits()).size();
    };

    if (const auto* list = std::get_if<index_list>(&options.info_positions)) {
        check_columns("info_positions", *list, h.bits());
        const auto k = dimension(h.select_columns(kept)) - options.encoder_checks.size();
        if (surviving(*list) != k)
            fail("info_positions lists ", surviving(*list), " columns, but the code has ", k,
                 " information bits");
        return *list;
    }

    if (!options.encoder_checks.empty())
        fail("this code is a subcode of its matrix, so info_positions must list its columns");
    // Shortening information bits leaves the others where the whole code has them.
    const auto rule = std::get<position_rule>(options.info_positions);
    auto info = choose_positions(h, rule);
    if (surviving(info) + options.shortened.size() == info.size())
        return info;
    info = choose_positions(h.select_columns(kept), rule);
    for (auto& position : info)
        position = kept[position];
    return info;
}

} // namespace

std::size_t dimension(const graph& h) { return choose_positions(h, position_rule::first).size(); }

code::sptr code::make(const graph& h, const code_options& options)
{
    return std::make_shared<const code>(h, options);
}

code::code(const graph& h, const code_options& options)
    : d_options(options),
      d_source_columns(arrange_columns(h.bits(), options)),
      d_graph(h.select_columns(d_source_columns)),
      d_sent(d_graph.bits() - static_cast<std::uint32_t>(options.punctured.size())),
      d_repeated(options.repeated),
      d_padding(options.padding),
      d_info(places_in(d_source_columns, source_positions(h, options), h.bits()))
{
    if (d_graph.edges() == 0)
        fail("the matrix has no ones, so it checks nothing");
    if (d_info.empty())
        fail("the ", m(), " x ", d_graph.bits(),
             " matrix has full column rank, so it carries no information; is it transposed?");
    if (k() > d_sent)
        fail("puncturing leaves ", d_sent, " bits to carry ", k(), " information bits");
    if (std::uint64_t{ d_sent } + d_repeated + d_padding > max_columns)
        fail("with its repetitions a codeword has more than the limit of ", max_columns, " bits");

    std::vector<index_list> further_checks;
    for (const auto& check : options.encoder_checks) {
        check_columns("encoder_checks", check, h.bits());
        further_checks.push_back(places_in(d_source_columns, check, h.bits()));
    }
    d_encoder = std::make_unique<systematic_encoder>(*this, further_checks);
    if (d_graph.bits() < h.bits() ||
        !std::is_sorted(d_source_columns.begin(), d_source_columns.end()))
        d_source = std::make_unique<graph>(h);
}

code::~code() = default;

const block_form& code::blocks() const
{
    std::call_once(d_blocks_found, [this] {
        d_blocks = std::make_unique<block_form>(find_block_form(source(), d_source_columns));
    });
    return *d_blocks;
}

const block_form& code::layers() const
{
    std::call_once(d_layers_found,
                   [this] { d_layers = std::make_unique<block_form>(for_layers(blocks())); });
    return *d_layers;
}

double code::information_needed() const
{
    std::call_once(d_information_found,
                   [this] { d_information_needed = erasure_threshold(d_graph, d_sent); });
    return d_information_needed;
}

graph code::independent_checks() const
{
    auto checks = d_encoder->solver().independent_checks();
    std::sort(checks.begin(), checks.end());
    std::vector<index_list> rows;
    for (const auto check : checks)
        if (check < m())
            rows.emplace_back(d_graph.bits_of(check).begin(), d_graph.bits_of(check).end());
    return { d_graph.bits(), rows };
}

void code::encode(const std::uint8_t* bits, std::size_t frames, std::uint8_t* codewords) const
{
    d_encoder->encode(bits, frames, codewords, n());
    for (; frames > 0; --frames, codewords += n()) {
        for (std::uint32_t done = 0; done < d_repeated; done += d_sent)
            std::copy_n(codewords, std::min(d_sent, d_repeated - done), codewords + d_sent + done);
        std::fill_n(codewords + d_sent + d_repeated, d_padding, 0);
    }
}

} // namespace gr::dwbf
