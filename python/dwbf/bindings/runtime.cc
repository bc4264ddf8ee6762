// SPDX-License-Identifier: GPL-3.0-or-later
// What the Python blocks need of GNU Radio's runtime, and its own bindings do not offer.
#include "bindings.h"
#include "blocks/pdu.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_double_mapped.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/hier_block2.h>
#include <pybind11/complex.h>
#include <spdlog/sinks/base_sink.h>

#include <utility>

namespace gr::dwbf::bindings {
namespace {

//! GNU Radio counts a hierarchy with a message port among its own parts, and so recurses for ever.
class hierarchy : public gr::hier_block2
{
public:
    hierarchy(const std::string& name, const io_signature::sptr& in, const io_signature::sptr& out)
        : hier_block2(name, in, out)
    {
    }

    void set_processor_affinity(const std::vector<int>& mask) override
    {
        d_mask = mask;
        once([&] { hier_block2::set_processor_affinity(mask); });
    }
    void unset_processor_affinity() override
    {
        d_mask.clear();
        once([&] { hier_block2::unset_processor_affinity(); });
    }
    void set_log_level(const std::string& level) override
    {
        d_logger->set_level(level);
        once([&] { hier_block2::set_log_level(level); });
    }
    std::vector<int> processor_affinity() override { return d_mask; }
    std::string log_level() override { return d_logger->get_string_level(); }

private:
    template <class Call>
    void once(Call call)
    {
        if (std::exchange(d_inside, true))
            return;
        const std::unique_ptr<bool, void (*)(bool*)> leave(&d_inside, [](bool* b) { *b = false; });
        call();
    }

    std::vector<int> d_mask;
    bool d_inside = false;
};

struct last_message : spdlog::sinks::base_sink<std::mutex> {
    std::string take()
    {
        const std::scoped_lock lock(mutex_);
        return std::exchange(text, {});
    }
    void sink_it_(const spdlog::details::log_msg& m) override
    {
        text.assign(m.payload.begin(), m.payload.end());
    }
    void flush_() override {}
    std::string text;
};

/*!
 * \brief Calls a source or a sink of complex samples from outside a flowgraph.
 *
 * The caller then sees what a scheduler would not tell: the block's tags and what it logged.
 */
class block_driver
{
public:
    explicit block_driver(const gr::block_sptr& block) : d_block(block)
    {
        struct access : gr::basic_block {
            static auto logger() { return &access::d_logger; }
        };
        const auto& log = (*block).*access::logger();
        log->d_logger->sinks() = { d_logged };
        log->set_level("warn");

        // The buffer only carries tags and counts. The samples stay in the caller's arrays.
        d_buffer = gr::buffer_double_mapped::make_buffer(most_items, 1, 1, 1, block);
        d_reader = gr::buffer_add_reader(d_buffer, 0, block);
        const bool source = block->input_signature()->max_streams() == 0;
        const auto detail = gr::make_block_detail(source ? 0 : 1, source ? 1 : 0);
        source ? detail->set_output(0, d_buffer) : detail->set_input(0, d_reader);
        block->set_detail(detail);
    }

    //! Gives how many samples it filled, whether it tagged them, and what it logged.
    py::tuple read(array<gr_complex> samples)
    {
        gr_vector_void_star outputs{ samples.mutable_data() };
        int count = size_of(samples);
        {
            const py::gil_scoped_release unlocked;
            count = work(count, {}, {}, outputs);
        }
        const bool tagged = d_buffer->get_tags_begin() != d_buffer->get_tags_end();
        d_buffer->prune_tags(UINT64_MAX);
        return py::make_tuple(count, tagged, d_logged->take());
    }

    /*!
     * \brief Offers the samples in pieces: first `room` of them, and then `buffer` at a time.
     *
     * It stops at a piece that the sink does not take exactly. Python's lock stays released
     * throughout, since a radio would run dry while this thread waited for it.
     *
     * \returns how many samples were taken; the sink's count for the piece that stopped it, or 0;
     * and what the sink logged
     */
    py::tuple write(const array<gr_complex>& samples, int room, int buffer)
    {
        const int size = size_of(samples);
        int done = 0;
        int odd = 0;
        for (const py::gil_scoped_release unlocked; done < size; room = buffer) {
            const int offered = std::min(room, size - done);
            d_reader->reset_nitem_counter();
            work(0, { offered }, { samples.data() + done }, {});
            const auto taken = static_cast<int>(d_reader->nitems_read());
            done += taken;
            if (taken != offered) {
                odd = taken;
                break;
            }
        }
        return py::make_tuple(done, odd, d_logged->take());
    }

private:
    static constexpr int most_items = 1 << 20;

    static int size_of(const py::array& samples)
    {
        return static_cast<int>(std::min<py::ssize_t>(samples.size(), most_items - 1));
    }

    int work(int room, gr_vector_int counts, gr_vector_const_void_star in, gr_vector_void_star out)
    {
        return d_block->general_work(room, counts, in, out);
    }

    const gr::block_sptr d_block;
    const std::shared_ptr<last_message> d_logged = std::make_shared<last_message>();
    gr::buffer_sptr d_buffer;
    gr::buffer_reader_sptr d_reader;
};

} // namespace

void bind_runtime(py::module_& m)
{
    // Python's object is one of them. This argument does not count.
    m.def("owners", [](const gr::basic_block_sptr& block) { return block.use_count() - 1; });

    // PMT's own bindings go through a list.
    m.def("is_pdu", &is_well_formed_pdu);
    m.def("byte_vector", [](const array<std::uint8_t>& bytes) {
        return pmt::init_u8vector(bytes.size(), bytes.data());
    });
    m.def("pdu_values", [](const pmt::pmt_t& vector) -> py::array {
        if (pmt::is_u8vector(vector))
            return to_array(pmt::u8vector_elements(vector));
        if (pmt::is_f32vector(vector))
            return to_array(pmt::f32vector_elements(vector));
        fail("the PDU must hold bytes or floats");
    });

    m.def("make_hierarchy",
          [](const std::string& name, const io_signature::sptr& in, const io_signature::sptr& out) {
              return gr::hier_block2_sptr(gnuradio::make_block_sptr<hierarchy>(name, in, out));
          });

    py::class_<block_driver>(m, "BlockDriver")
        .def(py::init<const gr::block_sptr&>())
        .def("read", &block_driver::read, py::arg("samples").noconvert())
        .def("write", &block_driver::write);
}

} // namespace gr::dwbf::bindings
