// SPDX-License-Identifier: GPL-3.0-or-later
// What the Python blocks need of GNU Radio's runtime, and its own bindings do not offer.
#include "bindings.h"
#include "blocks/pdu.h"

#include <gnuradio/hier_block2.h>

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
}

} // namespace gr::dwbf::bindings
