// SPDX-License-Identifier: GPL-3.0-or-later
// The base of the blocks that work in whole frames.
#pragma once

#include <gnuradio/dwbf/counting_block.h>

#include <chrono>
#include <optional>

namespace gr::dwbf {

/*!
 * \brief The base of the blocks that work in whole frames, with one input and any outputs.
 *
 * GNU Radio hands over items in pieces of any size, and its buffers may be smaller than a frame.
 * This class keeps the input until take() has used it, and the output until there is room. So a
 * derived block sees one unbroken stream, and needs nothing of its neighbours' buffers. The class
 * also tells it where that stream begins and ends, and publishes its statistics.
 *
 * gr::block is a virtual base, so the final class names the block and its streams.
 */
class frame_block : virtual public counting_block
{
public:
    const counters& statistics() const override { return d_totals; }

    bool check_topology(int inputs, int outputs) override;
    bool start() override;
    bool stop() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    //! The items that have come and are not yet used.
    struct held_input {
        const void* items = nullptr;
        std::size_t size = 0;
        std::uint64_t first = 0; //!< the offset of the first, as tags count
        bool ended = false;      //!< no more will come
    };
    enum class next_step : std::uint8_t {
        go_on,
        poll,   //!< take any input that has come, and call again without waiting for some
        finish, //!< although the input has not ended
    };
    struct progress {
        std::size_t used = 0;     //!< items that take() will not see again
        bool needs_input = false; //!< for its next step. After the input's end, it has finished.
        next_step next = next_step::go_on;
    };

    //! \param stats_period the least seconds between messages on "stats"; none gives no such port
    frame_block(const counters::names& totals,
                const counters::names& levels,
                std::optional<double> stats_period);

    //! For the constructor of a block with an input: the items in its longest frame, and its rate.
    void expect_frames(std::size_t items, std::uint64_t rate_out, std::uint64_t rate_in);

    //! At each start, and after an unlock.
    virtual void begin_stream() {}
    //! Each of the input's tags, in order, before take() sees its item. None passes on by itself.
    virtual void note_tag(const gr::tag_t& /*tag*/) {}
    //! Does one short step of the work.
    virtual progress take(const held_input& input) { return { input.size, true }; }
    //! At each stop, with the items that are lost: the input's, and those for the first output.
    virtual void abandon_stream(std::size_t /*unused*/, std::size_t /*unsent*/) {}
    //! Whether take() must be called even if no item ever comes.
    virtual bool takes_empty_stream() const { return false; }
    //! So many items at once are faster to work on than fewer. 0 if that makes no difference.
    virtual std::size_t batch_items() const { return 0; }

    bool has_output(std::size_t port) const { return port < d_stream.unsent.size(); }
    //! Room for the next items of an output. It lasts until the next call for that port.
    template <class Item>
    Item* append_output(std::size_t port, std::size_t count)
    {
        return static_cast<Item*>(d_stream.unsent[port].append(count * sizeof(Item)));
    }
    //! The offset that the next appended item will have, for its tags.
    std::uint64_t output_offset(std::size_t port);

    //! Sends the statistics if the period has passed, or `now`.
    void publish_statistics(bool now);

    counters d_totals;

private:
    using clock = std::chrono::steady_clock;

    class byte_queue
    {
    public:
        const std::uint8_t* front() const { return d_bytes.data() + d_first; }
        std::size_t size() const { return d_end - d_first; }
        void* append(std::size_t bytes);
        void drop(std::size_t bytes) { d_first += bytes; }

    private:
        std::vector<std::uint8_t> d_bytes;
        std::size_t d_first = 0;
        std::size_t d_end = 0;
    };

    //! All that a start forgets.
    struct stream {
        byte_queue held;
        std::vector<byte_queue> unsent;
        bool peeked = false; //!< the input buffer's first item is already in `held`
        bool needs_input = true;
        next_step next = next_step::go_on;
        bool just_worked = false;
        bool ended = false;
        bool finished = false;
        std::size_t most_offered = 0; //!< bytes of input, in any call
        std::size_t most_room = 0;    //!< bytes of the widest output
        clock::duration last_work{};
        std::optional<clock::time_point> gather_until;
        clock::time_point last_arrival;
    };

    void collect(const void* items, std::size_t offered, std::size_t room);
    void work_on_held();
    void send(std::size_t room, gr_vector_void_star& outputs);
    bool is_gathering() const;
    bool has_unsent() const;
    bool has_usual_buffers() const;
    std::size_t held_items() const { return d_stream.held.size() / d_item_size; }
    std::size_t output_item_size(std::size_t port) const;
    std::optional<std::size_t> rest_of_input() const;

    const std::optional<std::chrono::duration<double>> d_stats_period;
    std::size_t d_item_size = 1;
    std::size_t d_frame_items = 0; //!< 0 in a block that has only messages
    std::uint64_t d_rate_out = 1;
    std::uint64_t d_rate_in = 1;
    stream d_stream;
    std::vector<gr::tag_t> d_tags;
    clock::time_point d_last_published;
};

} // namespace gr::dwbf
