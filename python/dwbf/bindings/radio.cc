// SPDX-License-Identifier: GPL-3.0-or-later
// One direction of a SoapySDR device. gr-soapy can end only a burst whose length it was told in
// advance, and it logs a stream's errors without returning them.
#include "bindings.h"

#ifdef DWBF_HAS_SOAPY
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.hpp>
#include <SoapySDR/Formats.hpp>
#include <pybind11/complex.h>

#include <complex>
#include <utility>

namespace gr::dwbf::bindings {
namespace {

using SoapySDR::Device;
using radio_samples = array<std::complex<float>>;

class radio
{
public:
    radio(const std::string& arguments, bool transmits)
        : device(Device::make(arguments), [](Device* made) { Device::unmake(made); }),
          direction(transmits ? SOAPY_SDR_TX : SOAPY_SDR_RX)
    {
    }

    //! \returns the most samples that one call of the driver moves
    std::size_t start()
    {
        d_stream = device->setupStream(direction, SOAPY_SDR_CF32, { 0 });
        const auto most = device->getStreamMTU(d_stream);
        device->activateStream(d_stream);
        return most > 0 ? most : 1024;
    }

    void stop()
    {
        if (auto* stream = std::exchange(d_stream, nullptr)) {
            device->deactivateStream(stream);
            device->closeStream(stream);
        }
    }

    //! \returns how many samples it filled, or an error below 0
    int read(radio_samples samples)
    {
        void* first = samples.mutable_data();
        const auto size = static_cast<std::size_t>(samples.size());
        const py::gil_scoped_release released;
        int flags = 0;
        long long time = 0;
        return device->readStream(d_stream, &first, size, flags, time);
    }

    /*!
     * \brief Offers the samples in pieces: first `room` of them, and then `piece` at a time.
     *
     * It stops at a piece that the driver does not take exactly. Python's lock stays released
     * throughout, since a radio would run dry while this thread waited for it.
     *
     * \returns how many samples were taken, and the driver's answer to the piece that stopped it
     */
    std::pair<int, int> write(const radio_samples& samples, int room, int piece, bool ends_burst)
    {
        const auto size = static_cast<int>(samples.size());
        const py::gil_scoped_release released;
        for (int done = 0; done < size; room = piece) {
            const int offered = std::min(room, size - done);
            const void* first = samples.data() + done;
            int flags = ends_burst && done + offered == size ? SOAPY_SDR_END_BURST : 0;
            const int taken = device->writeStream(d_stream, &first, offered, flags);
            done += std::clamp(taken, 0, offered);
            if (taken != offered)
                return { done, taken };
        }
        return { size, 0 };
    }

    const std::shared_ptr<Device> device;
    const int direction;

private:
    SoapySDR::Stream* d_stream = nullptr;
};

//! A method of the device, for the radio's direction and its first channel.
template <class Result, class... Values>
auto of_channel(Result (Device::*method)(int, std::size_t, Values...))
{
    return [method](radio& r, Values... x) { return (*r.device.*method)(r.direction, 0, x...); };
}

template <class Result>
auto of_channel(Result (Device::*method)(int, std::size_t) const)
{
    return [method](radio& r) { return (*r.device.*method)(r.direction, 0); };
}

} // namespace

void bind_radio(py::module_& m)
{
    const py::call_guard<py::gil_scoped_release> released;
    py::class_<SoapySDR::Range>(m, "Range", py::module_local())
        .def_property_readonly("minimum", &SoapySDR::Range::minimum)
        .def_property_readonly("maximum", &SoapySDR::Range::maximum);
    py::class_<radio>(m, "Radio")
        .def(py::init<const std::string&, bool>())
        .def_static("error_name", [](int error) { return SoapySDR::errToStr(error); })
        .def("driver", [](radio& r) { return r.device->getDriverKey(); })
        .def("channels", [](radio& r) { return r.device->getNumChannels(r.direction); })
        .def("setting_names",
             [](radio& r) {
                 std::vector<std::string> names;
                 for (const auto& setting : r.device->getSettingInfo())
                     names.push_back(setting.key);
                 return names;
             })
        .def("write_setting", [](radio& r, const std::string& name,
                                 const std::string& value) { r.device->writeSetting(name, value); })
        .def("sample_rates", of_channel(&Device::getSampleRateRange))
        .def("sample_rate", of_channel(&Device::getSampleRate))
        .def("set_sample_rate", of_channel(&Device::setSampleRate), released)
        .def("bandwidths", of_channel(&Device::getBandwidthRange))
        .def("set_bandwidth", of_channel(&Device::setBandwidth), released)
        .def("frequencies", of_channel<SoapySDR::RangeList>(&Device::getFrequencyRange))
        .def("frequency", of_channel<double>(&Device::getFrequency))
        .def(
            "set_frequency",
            [](radio& r, double hertz) { r.device->setFrequency(r.direction, 0, hertz); }, released)
        .def("antennas", of_channel(&Device::listAntennas))
        .def("antenna", of_channel(&Device::getAntenna))
        .def("set_antenna", of_channel(&Device::setAntenna), released)
        .def("gains", of_channel<SoapySDR::Range>(&Device::getGainRange))
        .def("gain", of_channel<double>(&Device::getGain))
        .def(
            "set_gain", [](radio& r, double gain) { r.device->setGain(r.direction, 0, gain); },
            released)
        .def("has_agc", of_channel(&Device::hasGainMode))
        .def("set_agc", of_channel(&Device::setGainMode), released)
        .def("has_dc_removal", of_channel(&Device::hasDCOffsetMode))
        .def("set_dc_removal", of_channel(&Device::setDCOffsetMode), released)
        .def("start", &radio::start, released)
        .def("stop", &radio::stop, released)
        .def("read", &radio::read, py::arg("samples").noconvert())
        .def("write", &radio::write);
}

} // namespace gr::dwbf::bindings
#else
void gr::dwbf::bindings::bind_radio(py::module_& /*m*/) {}
#endif
