// SPDX-License-Identifier: GPL-3.0-or-later
// The statistics of a block.
#pragma once

#include <gnuradio/dwbf/result.h>

#include <mutex>
#include <string>
#include <string_view>
#include <variant>

namespace gr::dwbf {

/*!
 * \brief Named totals, and levels such as an SNR. Any thread may read and change them.
 *
 * The names are fixed when it is made, so every key is always there. Another name throws
 * std::out_of_range.
 */
class counters
{
public:
    using names = std::vector<std::string>;
    using entry = std::pair<std::string, std::variant<std::uint64_t, double>>;

    explicit counters(const names& totals, const names& levels = {});

    //! "frames", "failed", "iterations" and each of frame_flags, and after them `more`.
    static names of_decoding(const names& more = {});

    std::uint64_t operator[](std::string_view total) const;
    double level(std::string_view name) const;
    std::vector<entry> entries() const;

    //! \returns the new total
    std::uint64_t add(std::string_view total, std::uint64_t amount = 1);
    //! For what was counted as delivered, and then lost.
    void take_back(std::string_view total, std::uint64_t amount) { add(total, -amount); }
    //! Adds decoded frames to the totals of of_decoding().
    void add(const outcome* outcomes, std::size_t frames);
    void set(std::string_view level, double value);

private:
    std::size_t index_of(std::string_view name) const;

    mutable std::mutex d_mutex;
    std::vector<entry> d_entries;
};

} // namespace gr::dwbf
