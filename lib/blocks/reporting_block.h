// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <chrono>
#include <variant>

namespace gr::dwbf {

//! A block with statistics(), which its port "stats" also gives, once a second and at the end.
class reporting_block : public gr::block
{
public:
    using totals = std::vector<std::pair<const char*, std::variant<std::uint64_t, double>>>;

    totals statistics() const
    {
        const std::scoped_lock lock(d_mutex);
        return d_totals;
    }

protected:
    reporting_block(const std::string& name, io_signature::sptr input, io_signature::sptr output)
        : block(name, std::move(input), std::move(output))
    {
        message_port_register_out(pmt::mp("stats"));
        set_tag_propagation_policy(TPP_DONT);
    }

    void note(std::initializer_list<totals::value_type> latest)
    {
        const std::scoped_lock lock(d_mutex);
        d_totals = latest;
    }

    void publish_statistics(bool now)
    {
        const auto time = std::chrono::steady_clock::now();
        if (!now && time - d_last_published < std::chrono::seconds(1))
            return;
        d_last_published = time;
        auto message = pmt::make_dict();
        for (const auto& [name, value] : statistics())
            message = pmt::dict_add(message, pmt::mp(name),
                                    value.index() == 0 ? pmt::from_uint64(std::get<0>(value))
                                                       : pmt::from_double(std::get<1>(value)));
        message_port_pub(pmt::mp("stats"), message);
    }

private:
    mutable std::mutex d_mutex;
    totals d_totals;
    std::chrono::steady_clock::time_point d_last_published;
};

} // namespace gr::dwbf
