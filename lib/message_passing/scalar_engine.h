// SPDX-License-Identifier: GPL-3.0-or-later
// Message passing in scalar code: a check rule inside a schedule.
#pragma once

#include "engine/engine.h"
#include "message_passing/early_termination.h"
#include "message_passing/schedule.h"

namespace gr::dwbf {

//! Iterates until the decisions satisfy every check.
template <class Check>
class scalar_engine final : public frame_engine
{
    using V = typename Check::value;

public:
    scalar_engine(const code& c, const settings& s)
        : frame_engine(c),
          d_check(c, s),
          d_scaler(c, s, Check::format),
          d_schedule(make_schedule(c, s)),
          d_loop(c, s, Check::format.quick),
          d_frame(c.h().bits()),
          d_word(c.h().bits()),
          d_channel(d_schedule.places),
          d_messages(c.h().edges()),
          d_extrinsic(c.h().max_check_degree()),
          d_answers(c.h().max_check_degree())
    {
    }

private:
    outcome decode_frame(const float* soft) override
    {
        d_frame.load(soft, d_scaler);
        d_word = d_frame.hard;
        if (d_frame.scale.blank())
            return {};
        d_check.start(d_frame);
        for (std::uint32_t bit = 0; bit < d_word.size(); ++bit)
            d_channel[bit] = d_check.received(d_frame, bit);
        d_beliefs = d_channel;
        std::fill(d_messages.begin(), d_messages.end(), Check::no_message);

        return d_loop.run(
            soft, [&] { return all_checks_hold(); },
            [&](int iteration, bool /*wants_lead*/) {
                iterate(iteration);
                return std::exchange(d_lead, 0);
            });
    }

    void iterate(int iteration)
    {
        if (d_schedule.flooding)
            d_next = d_channel;
        for (std::size_t step = 0; step < d_schedule.segments.size(); ++step) {
            const auto& part = d_schedule.segments[d_schedule.segment_at(iteration, step)];
            V* messages = d_messages.data() + part.first_edge;
            for (const auto& [bit, copies] : part.shared)
                for (const auto copy : copies)
                    d_beliefs[copy] = d_beliefs[bit];
            for (std::size_t check = 0; check + 1 < part.starts.size(); ++check)
                update(part.places.data() + part.starts[check],
                       part.starts[check + 1] - part.starts[check], messages + part.starts[check]);
            for (const auto& [bit, copies] : part.shared) {
                V total = d_beliefs[copies[0]];
                for (std::size_t i = 1; i < copies.size(); ++i)
                    total = d_check.with(total, d_beliefs[copies[i]] - d_beliefs[bit]);
                d_beliefs[bit] = total;
            }
        }
        if (d_schedule.flooding)
            d_beliefs.swap(d_next);
        for (std::size_t bit = 0; bit < d_word.size(); ++bit)
            d_word[bit] = Check::decide(d_beliefs[bit], d_frame.hard[bit] != 0) ? 1 : 0;
    }

    void update(const std::uint32_t* places, std::uint32_t degree, V* messages)
    {
        for (std::uint32_t i = 0; i < degree; ++i)
            d_extrinsic[i] = d_check.without(d_beliefs[places[i]], messages[i]);
        if constexpr (Check::format.quick) {
            const V said = d_check.update(d_extrinsic.data(), degree, d_answers.data());
            d_lead += (said > 0 ? 1 : 0) - (said < 0 ? 1 : 0);
        } else {
            d_check.update(d_extrinsic.data(), degree, d_answers.data());
        }
        for (std::uint32_t i = 0; i < degree; ++i) {
            messages[i] = d_answers[i].message;
            if (d_schedule.flooding)
                d_next[places[i]] = d_check.with(d_next[places[i]], messages[i]);
            else
                d_beliefs[places[i]] = d_answers[i].belief;
        }
    }

    bool all_checks_hold() const
    {
        for (std::uint32_t check = 0; check < d_code.m(); ++check)
            if (d_code.h().parity(check, d_word.data()) != 0)
                return false;
        return true;
    }

    const std::uint8_t* word(std::uint32_t /*columns*/) override { return d_word.data(); }

    float write_reliabilities(float* out) override
    {
        for (std::uint32_t bit = 0; bit < d_code.sent_columns(); ++bit)
            out[bit] = d_frame.scale.blank() ? 0 : d_check.in_steps(d_beliefs[bit]);
        return d_frame.scale.unit;
    }

    Check d_check;
    const frame_scaler d_scaler;
    const schedule d_schedule;
    frame_loop d_loop;
    int d_lead = 0;
    received_frame d_frame;
    std::vector<std::uint8_t> d_word;
    std::vector<V> d_channel;
    std::vector<V> d_beliefs;
    std::vector<V> d_next;
    std::vector<V> d_messages;
    std::vector<V> d_extrinsic;
    std::vector<answer<V>> d_answers;
};

} // namespace gr::dwbf
