// SPDX-License-Identifier: GPL-3.0-or-later
// What blocks that work in whole frames need of GNU Radio's buffers.
#pragma once

#include <gnuradio/block.h>

#include <optional>

namespace gr::dwbf {

/*!
 * For check_topology(): buffers that hold `input` items before the block, and `output` after it,
 * whatever limit the user has set. It changes the relative rate, which start() must set again.
 */
void ask_for_room(gr::block& block, int outputs, std::size_t input, std::size_t output);

//! For start(): widens an input buffer in which so many items could not wait. A block that joins at
//! an unlock gets one that was made without it.
void claim_room(const gr::block& block, std::size_t input);

//! What general_work() may write. A flowgraph's max_noutput_items can be less than one frame.
std::size_t room_of(gr::block& block, int noutput_items);

//! For stop(). GNU Radio notes a buffer's size as its limit, and so ignores the minimum next time.
inline void keep_min_output_buffer(gr::block& block)
{
    if (const auto least = block.min_output_buffer(0);
        least > 0 && block.max_output_buffer(0) >= least)
        block.set_max_output_buffer(0, -1);
}

//! The items that are left in the input, if no more will come.
std::optional<std::size_t> rest_of_input(const gr::block& block);

//! For stop(): the items that are waiting, and that a restart will discard.
std::size_t unread_input(const gr::block& block);

/*!
 * For start(): replaces the buffers on both sides by ones of so many items, if those are larger.
 * It does nothing where the user has made one of them smaller than usual.
 */
void widen_buffers(const gr::block& block, std::size_t input, std::size_t output);

} // namespace gr::dwbf
