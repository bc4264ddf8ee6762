// SPDX-License-Identifier: GPL-3.0-or-later
// Sum-product in scalar code, and with a frame in each lane of doubles.
#include "message_passing/check_rule.h"
#include "message_passing/odds.h"
#include "message_passing/scalar_engine.h"
#include "vector/highway_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "message_passing/rules/sum_product.cc"
#include <hwy/foreach_target.h>
// Only after foreach_target.h.
#include <hwy/highway.h>

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

namespace gr::dwbf::HWY_NAMESPACE {
lane_offer offer_odds_lanes(const code&, const settings&) { return {}; }
} // namespace gr::dwbf::HWY_NAMESPACE

#else

#include "vector/offers-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

//! Gives the channel's odds, negative where the hard decision is 1.
class odds_reader
{
public:
    static constexpr std::int64_t erasure = 0x3FF0000000000000; // 1.0

    odds_reader(const code& c, const settings& s)
        : d_scaler(c, s, odds_check::format), d_check(c, s), d_frame(c.h().bits())
    {
    }

    frame_scale operator()(const float* soft, std::int64_t* out)
    {
        d_frame.load(soft, d_scaler, measure_in_vectors);
        if (d_frame.scale.blank())
            return d_frame.scale;
        d_check.start(d_frame);
        // The steps of odds_check::received().
        const std::size_t bits = d_frame.hard.size();
        for (std::size_t bit = 0; bit < bits; ++bit) {
            const double llr = std::min(d_check.to_llr() * d_frame.magnitude[bit], greatest_llr) *
                               (1 - 2 * d_frame.hard[bit]);
            std::memcpy(out + bit, &llr, sizeof llr);
        }
        for (std::size_t bit = 0; bit < bits; bit += lanes_of<double>) {
            const auto llr = as<double>(load(out + bit));
            auto odds = hn::Div(hn::Add(splat(0x1p17), llr), hn::Sub(splat(0x1p17), llr));
            repeat<halvings>(0, halvings, [&](auto) DWBF_BODY { odds = hn::Mul(odds, odds); });
            store(as<std::int64_t>(hn::CopySignToAbs(odds, llr)), out + bit);
        }
        return d_frame.scale;
    }

private:
    const frame_scaler d_scaler;
    odds_check d_check;
    received_frame d_frame;
};

//! The steps of odds_check in scalar_engine. Planes are over the bits, and messages by edge.
class odds_lanes
{
public:
    using T = std::int64_t;
    using reader = odds_reader;
    static constexpr bool checks_first = true;
    static constexpr bool gives_soft_output = false;

    odds_lanes(const code& c, const settings& /*s*/, const layout& l)
        : d_shape(l),
          d_words(l.bits.plane_size, 0),
          d_channel(l.bits.plane_size, 1),
          d_beliefs(l.bits.plane_size, 1),
          d_next(l.bits.plane_size, 1),
          d_messages(c.h().edges() * lanes, 1),
          d_held(2 * lanes * c.h().max_check_degree(), 0)
    {
    }

    void start(std::uint32_t lane, const frame_scale& /*scale*/)
    {
        d_fresh |= lane_bits{ 1 } << lane;
    }

    HWY_INLINE auto installer(mask<T> fresh) const
    {
        return [fresh, words = d_words.data(), channel = d_channel.data(),
                beliefs = d_beliefs.data()](const layout::node& n, vec<T> values) DWBF_BODY {
            const auto chosen = hn::RebindMask(tag_of<double>(), fresh);
            const auto odds = as<double>(values);
            store(hn::IfThenElse(fresh, values, load(words + n.place)), words + n.place);
            store(hn::IfThenElse(chosen, odds, load(channel + n.place)), channel + n.place);
            store(hn::IfThenElse(chosen, hn::Abs(odds), load(beliefs + n.place)),
                  beliefs + n.place);
        };
    }

    const T* words() const { return d_words.data(); }
    static HWY_INLINE mask<T> decision(vec<T> word) { return is_negative(word); }

    lane_bits failing(lane_bits /*running*/) const
    {
        return failing_lanes(d_shape.checks, d_words.data(), check_degrees<true>());
    }

    std::optional<lane_bits> iterate(lane_bits running, lookahead& /*ahead*/)
    {
        const double* channel = d_channel.data();
        double* next = d_next.data();
        const std::size_t end = d_shape.bits.plane_size;
        for (std::size_t place = 0; place < end; place += lanes)
            store(hn::Abs(load(channel + place)), next + place);
        update_checks();
        std::swap(d_beliefs, d_next);

        T* words = d_words.data();
        const auto renewed = mask_of<T>(running);
        for (std::size_t place = 0; place < end; place += lanes) {
            const auto lead = hn::Sub(load(next + place), splat(1.0));
            const auto word = hn::IfThenElse(hn::Eq(lead, splat(0.0)), load(channel + place), lead);
            store(hn::IfThenElse(renewed, as<T>(word), load(words + place)), words + place);
        }
        return std::nullopt;
    }

private:
    static constexpr std::size_t lanes = lanes_of<T>;

    HWY_NOINLINE void update_checks()
    {
        const double* beliefs = d_beliefs.data();
        double* next = d_next.data();
        double* messages = d_messages.data();
        double* held = d_held.data();
        const auto fresh = mask_of<double>(std::exchange(d_fresh, 0));
        const auto one = splat(1.0);
        const auto within = [](vec<double> x, double low, double high)
                                DWBF_BODY { return hn::Min(hn::Max(x, splat(low)), splat(high)); };
        for_each_lane_node<T>(
            d_shape.checks, check_degrees<true>(), [&](const auto&, auto slots) DWBF_BODY {
                constexpr auto known = decltype(slots)::known_degree;
                const std::size_t degree = slots.size();
                auto product = one;
                repeat<known>(0, degree, [&](std::size_t i) DWBF_BODY {
                    const auto odds = load(beliefs + slots.first[i].offset);
                    const auto before = hn::IfThenElse(fresh, one, load(messages + i * lanes));
                    const auto bias = hn::Div(hn::Sub(odds, before), hn::Add(odds, before));
                    store(bias, held + 2 * i * lanes);
                    store(product, held + (2 * i + 1) * lanes);
                    product = hn::Mul(product, bias);
                });
                product = one;
                repeat<known>(0, degree, [&](std::size_t from_end) DWBF_BODY {
                    const auto i = degree - 1 - from_end;
                    const auto bias = within(hn::Mul(load(held + (2 * i + 1) * lanes), product),
                                             -greatest_bias, greatest_bias);
                    const auto message = hn::Div(hn::Add(one, bias), hn::Sub(one, bias));
                    product = hn::Mul(product, load(held + 2 * i * lanes));
                    store(message, messages + i * lanes);
                    double* odds = next + slots.first[i].offset;
                    store(within(hn::Mul(load(odds), message), 1 / greatest_odds, greatest_odds),
                          odds);
                });
                messages += degree * lanes;
            });
    }

    const layout& d_shape;
    buffer<T> d_words; //!< negative for a 1
    buffer<double> d_channel;
    buffer<double> d_beliefs;
    buffer<double> d_next;
    buffer<double> d_messages;
    buffer<double> d_held; //!< a check's biases, and the products of those before each
    lane_bits d_fresh = 0;
};

lane_offer offer_odds_lanes(const code& c, const settings& s)
{
    auto offer = offer_lane_layout<odds_lanes>(c, s);
    offer.cost = 1.5 * scalar_cost * c.h().edges();
    return offer;
}

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

#if HWY_ONCE
namespace gr::dwbf {

HWY_EXPORT(offer_odds_lanes);

check_rule sum_product(const target& t)
{
    return { [](const code& c, const settings& s) -> std::unique_ptr<frame_engine> {
                return std::make_unique<scalar_engine<odds_check>>(c, s);
            },
             nullptr, HWY_DISPATCH_TABLE(offer_odds_lanes)[t.index] };
}

} // namespace gr::dwbf
#endif
