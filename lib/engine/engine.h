// SPDX-License-Identifier: GPL-3.0-or-later
// The two interfaces of a decoding engine: one frame at a time, and many side by side.
#pragma once

#include "code/reordering.h"

#include <gnuradio/dwbf/batch_decoder.h>

#include <algorithm>
#include <atomic>
#include <limits>

namespace gr::dwbf {

//! The frames of a batch that one or more threads have yet to start.
class frame_queue
{
public:
    //! Frames 0 to count - 1, or the first `count` of `list`.
    frame_queue(std::size_t count, const std::size_t* list, std::size_t chunk)
        : d_count(count), d_list(list), d_chunk(chunk)
    {
    }

    //! One thread's end of the queue. It claims a chunk at a time.
    class reader
    {
    public:
        explicit reader(frame_queue& queue) : d_queue(queue) {}

        bool next(std::size_t& frame)
        {
            if (d_next >= d_end) {
                d_next = d_queue.d_claimed.fetch_add(d_queue.d_chunk, std::memory_order_relaxed);
                d_end = std::min(d_next + d_queue.d_chunk, d_queue.d_count);
                if (d_next >= d_end)
                    return false;
            }
            frame = d_queue.d_list != nullptr ? d_queue.d_list[d_next] : d_next;
            ++d_next;
            return true;
        }

    private:
        frame_queue& d_queue;
        std::size_t d_next = 0;
        std::size_t d_end = 0;
    };

private:
    std::size_t d_count;
    const std::size_t* d_list;
    std::size_t d_chunk;
    std::atomic<std::size_t> d_claimed{ 0 };
};

//! Sizes `into` for frames of k bits in n values, and gives the batch that fills it.
batch batch_for(const float* soft,
                std::size_t frames,
                std::size_t k,
                std::size_t n,
                detail_level wanted,
                result& into);

//! Iterations add up and flags stay, since a frame may pass through several stages.
inline void report(const batch& work, std::size_t frame, outcome stage)
{
    auto& total = work.outcomes[frame];
    total.iterations += stage.iterations;
    total.converged = stage.converged;
    total.hopeless = total.hopeless || (stage.hopeless && !stage.converged);
}

//! A soft output. It is finite, and never zero, which would not tell the decision.
inline float soft_decision(bool one, float steps, float unit)
{
    const float size = std::clamp(unit > 0 ? steps / unit : 0, std::numeric_limits<float>::min(),
                                  std::numeric_limits<float>::max());
    return one ? size : -size;
}

//! Brings the frames that are next into the cache, a line at a time while a kernel computes.
struct lookahead {
    static constexpr std::ptrdiff_t line = 64 / sizeof(float);

    void step()
    {
        __builtin_prefetch(next, 0, 2);
        next += std::min(stride, end - next);
    }

    void two_steps()
    {
        __builtin_prefetch(next, 0, 2);
        __builtin_prefetch(next + stride, 0, 2);
        next += next < end ? 2 * stride : 0;
    }

    const float* next = nullptr;
    const float* end = nullptr;
    std::ptrdiff_t stride = 0;
};

//! Decodes one frame at a time, on one thread. Of a frame's n values, it uses sent_columns().
class frame_engine
{
public:
    explicit frame_engine(const code& c);
    virtual ~frame_engine() = default;
    frame_engine(const frame_engine&) = delete;
    frame_engine& operator=(const frame_engine&) = delete;

    void decode(const batch& work, std::size_t frame);

protected:
    //! A frame without information gives zeros and an empty outcome.
    virtual outcome decode_frame(const float* soft) = 0;
    //! The last frame's decisions: a byte for each of H's first `columns` columns at least.
    virtual const std::uint8_t* word(std::uint32_t columns) = 0;
    //! Writes how sure each sent column's decision is. Returns what an input of 1 is in that unit.
    virtual float write_reliabilities(float* out) = 0;

    const code& d_code;
    lookahead d_ahead; //!< over the frame that follows

private:
    reordering d_info;
    std::uint32_t d_info_end;
};

//! Decodes many frames side by side, on one thread.
class lane_engine
{
public:
    lane_engine() = default;
    virtual ~lane_engine() = default;
    lane_engine(const lane_engine&) = delete;
    lane_engine& operator=(const lane_engine&) = delete;

    /*!
     * Decodes until the queue is empty and at most `stragglers` frames are running.
     * Those start again in `single`.
     */
    virtual void decode(const batch& work,
                        frame_queue::reader& frames,
                        std::size_t stragglers,
                        frame_engine& single) = 0;
};

} // namespace gr::dwbf
