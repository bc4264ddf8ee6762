// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a kernel with one frame in each lane, and refills lanes as their frames finish.
#if defined(DWBF_VECTOR_LANE_SCHEDULER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DWBF_VECTOR_LANE_SCHEDULER_INL_H
#undef DWBF_VECTOR_LANE_SCHEDULER_INL_H
#else
#define DWBF_VECTOR_LANE_SCHEDULER_INL_H
#endif

#include "engine/engine.h"
#include "engine/frame_powers.h"
#include "vector/quantise-inl.h"
#include "vector/transpose-inl.h"

#include <numeric>

HWY_BEFORE_NAMESPACE();
namespace gr::dwbf::HWY_NAMESPACE {

/*!
 * A kernel's `reader` turns a frame into its numbers, as a quantiser does.
 *
 * A kernel whose `checks_first` is true tests a word and then iterates, and keeps the
 * words of finished lanes. Its iterate() may already tell which lanes fail. The other kind iterates
 * first, returns a pass_report from iterate(), and must be read before it iterates again.
 */
template <class Kernel>
class lane_scheduler final : public lane_engine
{
    using T = typename Kernel::T;
    static constexpr std::uint32_t lanes = lanes_of<T>;
    //! A refill is a pass over all bits, so it waits for this many idle lanes.
    static constexpr int worth_a_refill = std::max<int>(lanes / 8, 1);

public:
    template <class... Shared>
    lane_scheduler(const code& c, const settings& s, const Shared&... shared)
        : d_code(c),
          d_max_iterations(s.max_iterations()),
          d_quantise(c, s),
          d_kernel(c, s, shared...),
          d_dealer(c.h().bits(), Kernel::reader::erasure),
          d_bits(c.info_positions()),
          d_codewords(sent_bits(c))
    {
    }

    void decode(const batch& work,
                frame_queue::reader& frames,
                std::size_t stragglers,
                frame_engine& single) override
    {
        bool more = true;
        d_running = d_finished = 0;
        d_ahead = { work.soft, work.soft, 0 };
        d_steps = 0;
        for (;;) {
            if (more && d_admits &&
                static_cast<int>(lanes) - __builtin_popcountll(d_running) >= worth_a_refill) {
                deliver(work);
                more = refill(work, frames, single);
            }
            if (!more && static_cast<std::size_t>(__builtin_popcountll(d_running)) <= stragglers)
                break;
            step(work);
            while (d_overdone != 0)
                single.decode(work, d_frames[pop_lane(d_overdone)]);
        }
        deliver(work);
        while (d_running != 0)
            single.decode(work, d_frames[pop_lane(d_running)]);
    }

private:
    static index_list sent_bits(const code& c)
    {
        index_list bits(c.sent_columns());
        std::iota(bits.begin(), bits.end(), 0);
        return bits;
    }

    void step(const batch& work)
    {
        ++d_steps;
        if constexpr (Kernel::checks_first) {
            retire(work, d_kernel.failing(d_running), { ~lane_bits{ 0 } });
            if (d_running == 0)
                return;
            const std::optional<lane_bits> failing = d_kernel.iterate(d_running, d_ahead);
            count_iteration();
            if (failing)
                retire(work, *failing, { ~lane_bits{ 0 } });
        } else {
            const auto pass = d_kernel.iterate(d_ahead);
            d_admits = pass.admits;
            count_iteration();
            retire(work, d_kernel.failing(), pass);
            deliver(work);
        }
    }

    void count_iteration()
    {
        for (auto& count : d_iterations)
            count = std::min(count + 1, d_max_iterations);
    }

    //! A first iteration that was not `needed` does not count: a codeword came in.
    void retire(const batch& work, lane_bits failing, pass_report pass)
    {
        lane_bits hopeless = 0;
        for (auto suspects = pass.suspects & failing & d_running; suspects != 0;) {
            const auto lane = pop_lane(suspects);
            d_powers.load(work.soft + d_frames[lane] * d_code.n(), d_code.sent_columns());
            hopeless |= lane_bits{ d_powers.look_like_noise() } << lane;
        }
        auto done = ~failing | hopeless;
        for (std::uint32_t lane = 0; lane < lanes; ++lane)
            done |= lane_bits{ d_iterations[lane] == d_max_iterations } << lane;
        done &= d_running;
        d_running &= ~done;
        d_finished |= done;
        while (done != 0) {
            const auto lane = pop_lane(done);
            const bool idle_pass = d_iterations[lane] == 1 && (pass.needed >> lane & 1) == 0;
            if (idle_pass && work.soft_output != nullptr)
                d_overdone |= lane_bits{ 1 } << lane;
            report(work, d_frames[lane],
                   { idle_pass ? 0 : d_iterations[lane], (failing >> lane & 1) == 0,
                     (hopeless >> lane & 1) != 0 });
        }
    }

    void deliver(const batch& work)
    {
        if (d_finished == 0)
            return;
        d_bits.pack(d_kernel.words());
        if (work.codewords != nullptr)
            d_codewords.pack(d_kernel.words());
        while (d_finished != 0) {
            const auto lane = pop_lane(d_finished);
            d_bits.unpack(lane, work.bits + d_frames[lane] * d_code.k());
            if (work.codewords != nullptr)
                d_codewords.unpack(lane, work.codewords + d_frames[lane] * d_code.n());
            if constexpr (Kernel::gives_soft_output)
                if (work.soft_output != nullptr)
                    write_soft_output(lane, work.soft_output);
        }
    }

    void write_soft_output(std::uint32_t lane, float* frames) const
    {
        const std::size_t sent = d_code.sent_columns();
        const T* belief = d_kernel.words() + lane;
        float* out = frames + d_frames[lane] * d_code.n();
        for (std::size_t bit = 0; bit < sent; ++bit, belief += lanes)
            out[bit] =
                soft_decision(*belief < 0, Kernel::arithmetic::in_steps(*belief), d_units[lane]);
    }

    //! False once the queue is empty.
    bool refill(const batch& work, frame_queue::reader& frames, frame_engine& single)
    {
        const auto wanted = ~d_running & first_lanes(lanes);
        auto idle = wanted;
        std::size_t frame = 0;
        while (idle != 0 && frames.next(frame)) {
            const auto scale = d_quantise(work.soft + frame * d_code.n(), d_dealer.next_row());
            if (scale.blank()) {
                single.decode(work, frame);
                continue;
            }
            fetch_for_writing(work.bits, frame, d_code.k());
            fetch_for_writing(work.codewords, frame, d_code.n());
            const auto lane = pop_lane(idle);
            d_dealer.assign(lane);
            d_kernel.start(lane, scale);
            d_frames[lane] = frame;
            d_units[lane] = scale.unit;
            d_iterations[lane] = 0;
            d_running |= lane_bits{ 1 } << lane;
        }
        d_dealer.deal(d_code.h().bits(), d_kernel);
        look_ahead(work, frame + 1, __builtin_popcountll(wanted));
        return idle == 0;
    }

    static void fetch_for_writing(const std::uint8_t* rows, std::size_t row, std::size_t size)
    {
        for (std::size_t i = 0; rows != nullptr && i < size; i += 64)
            __builtin_prefetch(rows + row * size + i, 1, 2);
    }

    //! Expects the next refill to be like this one, and spreads its reading over the time until
    //! then.
    void look_ahead(const batch& work, std::size_t first, std::size_t count)
    {
        const auto start_of = [&](std::size_t i) {
            return work.soft + std::min(i, work.frames) * d_code.n();
        };
        d_ahead.next = std::max(d_ahead.next, start_of(first));
        d_ahead.end = std::max(d_ahead.next, start_of(first + 2 * count));
        const auto nodes = Kernel::checks_first ? d_code.h().bits() : d_code.m();
        const auto calls = std::max(std::exchange(d_steps, 0), 1) * std::ptrdiff_t{ nodes };
        d_ahead.stride = std::min((d_ahead.end - d_ahead.next) / calls + 1, lookahead::line);
    }

    const code& d_code;
    const int d_max_iterations;
    typename Kernel::reader d_quantise;
    Kernel d_kernel;
    frame_powers d_powers;
    frame_dealer<T> d_dealer;
    word_collector<Kernel> d_bits;
    word_collector<Kernel> d_codewords;

    lookahead d_ahead;
    int d_steps = 0; //!< since the last refill
    bool d_admits = true;
    lane_bits d_running = 0;
    lane_bits d_finished = 0; //!< reported, but their words are still in the kernel
    lane_bits d_overdone = 0; //!< came in as codewords, so that pass spoiled their soft output
    std::array<std::size_t, lanes> d_frames{};
    std::array<int, lanes> d_iterations{};
    std::array<float, lanes> d_units{};
};

} // namespace gr::dwbf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
