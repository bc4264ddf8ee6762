// SPDX-License-Identifier: GPL-3.0-or-later
// The SoapySDR driver "dwbf_loopback". Its air is a file, named by the argument "air" and
// by the frequency and the sample rate, so a receiver hears only if both are tuned alike.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <complex>
#include <fstream>
#include <thread>

namespace {

class loopback : public SoapySDR::Device
{
public:
    explicit loopback(std::string air) : d_air(std::move(air)) {}

    size_t getNumChannels(int) const override { return 1; }
    std::vector<std::string> getStreamFormats(int, size_t) const override
    {
        return { SOAPY_SDR_CF32 };
    }
    std::vector<std::string> listAntennas(int, size_t) const override { return { "TX", "RX" }; }
    bool hasDCOffsetMode(int, size_t) const override { return true; }
    SoapySDR::Range getGainRange(int, size_t) const override { return { 0, 60 }; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return { { 1e3, 1e8 } }; }
    void setSampleRate(int, size_t, double rate) override { d_rate = rate; }
    double getSampleRate(int, size_t) const override { return d_rate; }
    void setFrequency(int, size_t, double hertz, const SoapySDR::Kwargs&) override
    {
        d_frequency = hertz;
    }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        d_mode = direction == SOAPY_SDR_TX ? std::ios::out : std::ios::in;
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }

    int activateStream(SoapySDR::Stream*, int, long long, size_t) override
    {
        const auto whole = [](double x) { return std::to_string(static_cast<long long>(x)); };
        d_file.open(d_air + "-" + whole(d_frequency) + "-" + whole(d_rate),
                    d_mode | std::ios::binary);
        return 0;
    }

    int deactivateStream(SoapySDR::Stream*, int, long long) override
    {
        d_file.close();
        return 0;
    }

    int writeStream(
        SoapySDR::Stream*, const void* const* buffers, size_t count, int&, long long, long) override
    {
        count = std::min(count, most_at_once);
        d_file.write(static_cast<const char*>(buffers[0]),
                     static_cast<std::streamsize>(count * sample_bytes));
        return d_file.flush() ? static_cast<int>(count) : SOAPY_SDR_STREAM_ERROR;
    }

    //! After the file comes silence, since a radio never ends.
    int readStream(
        SoapySDR::Stream*, void* const* buffers, size_t count, int&, long long&, long) override
    {
        count = std::min(count, most_at_once);
        auto* out = static_cast<char*>(buffers[0]);
        std::fill_n(out, count * sample_bytes, 0);
        if (!d_file.read(out, static_cast<std::streamsize>(count * sample_bytes)))
            std::this_thread::sleep_for(
                std::chrono::duration<double>(static_cast<double>(count) / d_rate));
        return static_cast<int>(count);
    }

private:
    static constexpr size_t sample_bytes = sizeof(std::complex<float>);
    static constexpr size_t most_at_once = 3000;

    std::string d_air;
    double d_frequency = 0;
    double d_rate = 1e6;
    std::ios::openmode d_mode = std::ios::in;
    std::fstream d_file;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& arguments)
{
    return arguments.count("air") != 0 ? SoapySDR::KwargsList{ arguments } : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const SoapySDR::Kwargs& arguments)
{
    if (arguments.count("air") == 0)
        throw std::runtime_error("the argument air is missing");
    return new loopback(arguments.at("air"));
}

const SoapySDR::Registry registration("dwbf_loopback", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
