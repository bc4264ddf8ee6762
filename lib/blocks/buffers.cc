// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/buffers.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_double_mapped.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/prefs.h>

#include <mutex>

namespace gr::dwbf {
namespace {

//! Blocks start side by side, and two of ours may share a buffer.
std::mutex& rewiring()
{
    static std::mutex mutex;
    return mutex;
}

bool can_be_widened(const gr::buffer_sptr& buffer)
{
    return std::dynamic_pointer_cast<gr::buffer_double_mapped>(buffer) != nullptr;
}

bool has_usual_size(const gr::buffer_sptr& buffer)
{
    const auto usual = 2 * gr::prefs::singleton()->get_long("DEFAULT", "buffer_size", 32768);
    const auto writer = buffer->link();
    // The writer has noted the size from before any widening.
    long items = buffer->bufsize();
    for (int port = 0; port < writer->detail()->noutputs(); ++port)
        if (writer->detail()->output(port) == buffer && writer->max_output_buffer(port) > 0)
            items = std::min(items, writer->max_output_buffer(port));
    // A second run rounds the size down to the writer's multiple.
    items += writer->output_multiple();
    return items * static_cast<long>(buffer->get_sizeof_item()) > usual && can_be_widened(buffer);
}

void widen(const gr::buffer_sptr& old, std::size_t items)
{
    if (old->bufsize() >= items)
        return;
    const auto writer = old->link();
    const auto wide = gr::buffer_double_mapped::make_buffer(
        static_cast<int>(items), old->get_sizeof_item(), old->get_downstream_lcm_nitems(),
        old->get_max_reader_output_multiple(), writer);
    wide->set_transfer_type(gr::transfer_type::HOST_TO_HOST);
    std::vector<gr::block_sptr> readers(old->nreaders());
    for (std::size_t i = 0; i < readers.size(); ++i)
        readers[i] = old->reader(i)->link();
    for (const auto& reader : readers) {
        const auto detail = reader->detail();
        const auto past = static_cast<int>(reader->history()) - 1;
        for (int port = 0; port < detail->ninputs(); ++port)
            if (const auto in = detail->input(port); in->buffer() == old)
                detail->set_input(port,
                                  gr::buffer_add_reader(wide, past, reader,
                                                        static_cast<int>(in->sample_delay())));
    }
    for (int port = 0; port < writer->detail()->noutputs(); ++port)
        if (writer->detail()->output(port) == old)
            writer->detail()->set_output(port, wide);
}

} // namespace

// A block cannot ask for an input buffer. But GNU Radio makes it twice what the relative rate
// says that one output multiple takes.
void ask_for_room(gr::block& block, int outputs, std::size_t input, std::size_t output)
{
    block.set_output_multiple(static_cast<int>(output));
    block.set_relative_rate(output, input);
    for (int port = 0; port < outputs; ++port)
        if (const auto limit = block.max_output_buffer(port); limit > 0)
            block.set_max_output_buffer(port, std::max(limit, static_cast<long>(2 * output)));
}

void claim_room(const gr::block& block, std::size_t input)
{
    const std::scoped_lock lock(rewiring());
    const auto buffer = block.detail()->input(0)->buffer();
    const std::size_t written = buffer->link()->output_multiple();
    if (buffer->bufsize() < input + written && can_be_widened(buffer))
        widen(buffer, 2 * std::max(input, written));
}

std::size_t room_of(gr::block& block, int noutput_items)
{
    const int multiple = block.output_multiple();
    // GNU Radio offers at most the size of the buffer that it made, also after widen_buffers().
    if (block.detail()->noutputs() == 0 || noutput_items + multiple <= block.max_output_buffer(0))
        return std::max(noutput_items, multiple);
    int room = INT_MAX;
    for (int port = 0; port < block.detail()->noutputs(); ++port) {
        const auto buffer = block.detail()->output(port);
        const gr::thread::scoped_lock lock(*buffer->mutex());
        room =
            std::min({ room, buffer->space_available(), static_cast<int>(buffer->bufsize() / 2) });
    }
    return std::max({ room / multiple * multiple, noutput_items, multiple });
}

std::optional<std::size_t> rest_of_input(const gr::block& block)
{
    const auto reader = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() ? std::optional<std::size_t>(reader->items_available()) : std::nullopt;
}

std::size_t unread_input(const gr::block& block)
{
    const auto reader = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->items_available();
}

// Sizes asked for before the start would override the Maxoutbuf of the block upstream, which only
// its finished buffer shows. No block works until all have started, so the buffers are still idle.
void widen_buffers(const gr::block& block, std::size_t input, std::size_t output)
{
    const std::scoped_lock lock(rewiring());
    const auto detail = block.detail();
    std::vector<gr::buffer_sptr> buffers{ detail->input(0)->buffer() };
    for (int port = 0; port < detail->noutputs(); ++port)
        buffers.push_back(detail->output(port));
    if (std::all_of(buffers.begin(), buffers.end(), has_usual_size))
        for (const auto& buffer : buffers)
            widen(buffer, buffer == buffers.front() ? input : output);
}

} // namespace gr::dwbf
