// SPDX-License-Identifier: GPL-3.0-or-later
// The SoapySDR driver "dwbf_loopback". Its air is a file, named by the argument "air" and
// by the frequency and the sample rate, so a receiver hears only if both are tuned alike.
//
// manner=hackrf, rtlsdr, pluto, uhd, bladerf, lime or sdrplay gives it that driver's ranges,
// antennas and queue. remote=1 puts that behind SoapyRemote, which takes a datagram's samples at a
// time. slow=SHARE makes its clock so much slower. fault=unplug fails after the first `times`
// samples. fault=setup, timeout or error makes it fail, and "push" as a Pluto does whose buffers
// cannot be sent. fault=overrun holds the host up for longer than the queue lasts, `times` times.
// spare=N adds buffers to the queue, for tests that a busy computer must not upset. agc=1 starts
// with AGC on, which ignores a gain. AIR-calls lists what was done to it, and AIR-lost the samples
// that overflows took. With epoch=SECONDS, a time of the steady clock at which the air's file
// starts, both ends run at once, and a transmitter that has run dry leaves silence on the air.
#include "soapy_manners.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Logger.h>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <complex>
#include <deque>
#include <fstream>
#include <mutex>
#include <thread>
#include <utility>

namespace {

using clock = std::chrono::steady_clock;
using seconds = std::chrono::duration<double>;
using samples = std::vector<std::complex<float>>;

class loopback : public SoapySDR::Device
{
public:
    explicit loopback(SoapySDR::Kwargs arguments)
        : d_air(arguments["air"]),
          d_driver(arguments["manner"]),
          d_fault(arguments["fault"]),
          d_manner(manner_of(arguments["manner"])),
          d_mtu(arguments["remote"] == "1" ? 357
                : d_manner.mtu > 0         ? d_manner.mtu
                                           : d_manner.buffer),
          d_slowness(1 + std::stod("0" + arguments["slow"])),
          d_queued(d_manner.queued + std::stoul("0" + arguments["spare"])),
          d_overruns(std::max<std::size_t>(std::stoul("0" + arguments["times"]), 1)),
          d_agc(arguments["agc"] == "1"),
          d_epoch(seconds(std::stod("0" + arguments["epoch"]))),
          d_antenna_thread([this] {
              for (; !d_closing; std::this_thread::sleep_for(std::chrono::milliseconds(1)))
                  radiate();
          })
    {
    }

    ~loopback() override
    {
        d_closing = true;
        d_antenna_thread.join();
    }

    std::string getDriverKey() const override { return d_driver; }
    SoapySDR::ArgInfoList getSettingInfo() const override
    {
        SoapySDR::ArgInfoList settings(d_driver == "rtlsdr" ? 1 : 0);
        for (auto& setting : settings)
            setting.key = "direct_samp";
        return settings;
    }
    void writeSetting(const std::string& key, const std::string& value) override
    {
        std::ofstream(d_air + "-" + key) << value;
    }
    size_t getNumChannels(int way) const override { return d_manner.antennas[way].empty() ? 0 : 1; }
    std::vector<std::string> getStreamFormats(int, size_t) const override
    {
        return { SOAPY_SDR_CF32 };
    }
    std::vector<std::string> listAntennas(int way, size_t) const override
    {
        return d_manner.antennas[way];
    }
    void setAntenna(int, size_t, const std::string& name) override { d_antenna = name; }
    std::string getAntenna(int way, size_t) const override
    {
        return d_antenna.empty() ? d_manner.antennas[way].back() : d_antenna;
    }
    bool hasDCOffsetMode(int way, size_t) const override
    {
        return way == SOAPY_SDR_RX && d_manner.removes_dc;
    }
    void setDCOffsetMode(int, size_t, bool automatic) override
    {
        std::ofstream(d_air + "-dc-removal") << automatic;
    }
    SoapySDR::Range getGainRange(int way, size_t) const override { return d_manner.gains[way]; }
    void setGain(int, size_t, double gain) override { d_gain = d_agc ? d_gain : std::floor(gain); }
    bool hasGainMode(int way, size_t) const override { return way == SOAPY_SDR_RX; }
    void setGainMode(int, size_t, bool automatic) override { d_agc = automatic; }
    SoapySDR::RangeList getBandwidthRange(int, size_t) const override
    {
        return d_manner.bandwidths;
    }
    void setBandwidth(int, size_t, double hertz) override { d_bandwidth = hertz; }
    double getGain(int, size_t) const override { return d_gain; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return d_manner.rates; }
    void setSampleRate(int, size_t, double rate) override { d_rate = rate; }
    double getSampleRate(int, size_t) const override { return d_rate; }
    SoapySDR::RangeList getFrequencyRange(int, size_t) const override
    {
        return { d_manner.frequencies };
    }
    // Like the real ones, it takes any value without a word.
    void setFrequency(int, size_t, double hertz, const SoapySDR::Kwargs&) override
    {
        d_frequency = hertz;
    }
    double getFrequency(int, size_t) const override { return d_frequency; }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return d_mtu; }

    SoapySDR::Stream* setupStream(int way,
                                  const std::string&,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        if (d_fault == "setup")
            throw std::runtime_error("Unable to create buffer!");
        d_mode = way == SOAPY_SDR_TX ? std::ios::out : std::ios::in;
        std::ofstream(d_air + "-calls", std::ios::app) << "setup " << d_bandwidth << '\n';
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }

    void closeStream(SoapySDR::Stream*) override
    {
        std::ofstream(d_air + "-calls", std::ios::app) << "close\n";
    }

    int activateStream(SoapySDR::Stream*, int, long long, size_t) override
    {
        const auto whole = [](double x) { return std::to_string(static_cast<long long>(x)); };
        d_file.open(d_air + "-" + whole(d_frequency) + "-" + whole(d_rate),
                    d_mode | std::ios::binary);
        d_started = clock::now();
        d_place = d_full_at = 0;
        if (is_live()) {
            d_started = d_epoch;
            d_place = arrived();
        }
        return 0;
    }

    //! What has not left by now never does.
    int deactivateStream(SoapySDR::Stream*, int, long long) override
    {
        radiate();
        const std::scoped_lock lock(d_mutex);
        d_queue.clear();
        d_file.close();
        return 0;
    }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t count,
                    int& flags,
                    long long,
                    long wait) override
    {
        if (const int error = failure(wait))
            return error;
        const auto deadline = clock::now() + std::chrono::microseconds(wait);
        while (radiate() > d_queued + d_manner.in_flight) {
            if (clock::now() > deadline)
                return SOAPY_SDR_TIMEOUT;
            std::this_thread::sleep_for(std::chrono::microseconds(200));
        }
        const auto offered = count;
        count = std::min(count, d_mtu == d_manner.buffer ? d_mtu - d_filling.size() : d_mtu);
        const auto* in = static_cast<const std::complex<float>*>(buffers[0]);
        for (size_t i = 0; i < count; ++i) {
            d_filling.push_back(quantised(in[i]));
            if (d_filling.size() == d_manner.buffer)
                enqueue();
        }
        const bool ends = (flags & SOAPY_SDR_END_BURST) != 0 && count == offered;
        if (ends && d_manner.heeds_burst_end && !d_filling.empty())
            d_filling.resize(d_manner.buffer);
        if (!d_filling.empty() && (d_manner.queued == 0 || d_filling.size() == d_manner.buffer))
            enqueue();
        if (d_fault == "push" && d_filling.empty() && d_buffers > 3)
            return SOAPY_SDR_ERROR; // A log level, and above 0.
        radiate();
        const std::scoped_lock lock(d_mutex);
        return d_file ? static_cast<int>(count) : SOAPY_SDR_STREAM_ERROR;
    }

    //! After the file comes silence, since a radio never ends.
    int readStream(
        SoapySDR::Stream*, void* const* buffers, size_t count, int&, long long&, long wait) override
    {
        if (const int error = failure(wait))
            return error;
        const auto capacity = d_queued * d_manner.buffer;
        if (d_fault == "overrun" && d_overran < d_overruns && d_place > 125'000 + d_resumed) {
            ++d_overran;
            d_resumed = SIZE_MAX / 2;
            const auto away = capacity + std::max<std::size_t>(10'000, d_manner.buffer);
            d_started -= seconds(static_cast<double>(away) / d_rate);
        }
        if (d_queued > 0 && d_full_at == 0 && arrived() > d_place + capacity)
            d_full_at = d_place + capacity;
        const auto how = d_manner.overflows;
        const bool at_once = how == overflow::drops_oldest || how == overflow::empties_queue;
        if (d_full_at > 0 && (at_once || d_place == d_full_at)) {
            d_resumed = arrived() - (how == overflow::drops_oldest ? capacity : 0);
            std::ofstream(d_air + "-lost", std::ios::app) << d_place << ' ' << d_resumed << '\n';
            d_place = d_resumed;
            d_full_at = 0;
            if (how != overflow::without_report)
                return SOAPY_SDR_OVERFLOW;
        }
        for (const auto end = clock::now() + std::chrono::microseconds(wait);
             arrived() <= d_place;) {
            if (clock::now() > end)
                return SOAPY_SDR_TIMEOUT;
            std::this_thread::sleep_for(std::chrono::microseconds(200));
        }
        count = std::min({ count, d_manner.buffer - d_place % d_manner.buffer,
                           d_full_at > 0 ? d_full_at - d_place : count });
        auto* out = static_cast<std::complex<float>*>(buffers[0]);
        std::fill_n(out, count, 0);
        d_file.clear();
        d_file.seekg(static_cast<std::streamoff>(d_place * sizeof *out));
        d_file.read(static_cast<char*>(buffers[0]),
                    static_cast<std::streamsize>(count * sizeof *out));
        std::transform(out, out + count, out, [&](auto x) { return quantised(x); });
        d_place += count;
        return static_cast<int>(count);
    }

private:
    bool is_live() const { return d_epoch.time_since_epoch().count() > 0; }

    //! The samples that have come from the antenna, in whole buffers.
    std::size_t arrived() const
    {
        const auto count =
            static_cast<std::size_t>(seconds(clock::now() - d_started).count() * d_rate);
        return count - count % d_manner.buffer;
    }

    int failure(long wait) const
    {
        if (d_fault == "timeout")
            std::this_thread::sleep_for(std::chrono::microseconds(wait));
        if (d_fault == "unplug" && d_place >= d_overruns)
            return SOAPY_SDR_STREAM_ERROR;
        return d_fault == "timeout" ? SOAPY_SDR_TIMEOUT
               : d_fault == "error" ? SOAPY_SDR_STREAM_ERROR
                                    : 0;
    }

    std::complex<float> quantised(std::complex<float> x) const
    {
        const float scale = d_manner.full_scale;
        const auto part = [&](float value) {
            return std::round(std::clamp(value, -1.0F, 1.0F) * scale) / scale;
        };
        return scale > 0 ? std::complex<float>(part(x.real()), part(x.imag())) : x;
    }

    void enqueue()
    {
        const seconds length(
            d_manner.queued == 0 ? 0 : static_cast<double>(d_manner.buffer) / d_rate * d_slowness);
        if (++d_buffers == 30 && d_fault == "overrun")
            std::this_thread::sleep_for(static_cast<double>(d_queued + 20) * length);
        const instant earliest = clock::now() + static_cast<double>(d_manner.in_flight) * length;
        const std::scoped_lock lock(d_mutex);
        if (is_live()) { // Written ahead, since the receiver reads nothing before its time.
            d_place =
                std::max(d_place, static_cast<std::size_t>((earliest - d_epoch).count() * d_rate));
            d_file.seekp(static_cast<std::streamoff>(d_place * sizeof d_filling[0]));
            d_place += d_filling.size();
            write(std::exchange(d_filling, {}));
        }
        d_free_from = std::max(d_free_from, earliest) + length;
        d_queue.emplace_back(d_free_from, std::exchange(d_filling, {}));
    }

    void write(const samples& buffer)
    {
        d_file.write(reinterpret_cast<const char*>(buffer.data()),
                     static_cast<std::streamsize>(buffer.size() * sizeof buffer[0]));
        d_file.flush();
    }

    //! \returns the buffers that still wait
    std::size_t radiate()
    {
        const std::scoped_lock lock(d_mutex);
        for (; !d_queue.empty() && d_queue.front().first <= clock::now(); d_queue.pop_front())
            write(d_queue.front().second);
        return d_queue.size();
    }

    using instant = std::chrono::time_point<clock, seconds>;

    const std::string d_air;
    const std::string d_driver;
    const std::string d_fault;
    const manner d_manner;
    const std::size_t d_mtu;
    const double d_slowness;
    const std::size_t d_queued;
    const std::size_t d_overruns;
    bool d_agc;
    double d_bandwidth = 0;
    std::string d_antenna;
    double d_gain = 0;
    double d_frequency = 0;
    double d_rate = 1e6;
    std::ios::openmode d_mode = std::ios::in;
    std::fstream d_file;
    samples d_filling;
    std::deque<std::pair<instant, samples>> d_queue; //!< each with the time at which it has left
    instant d_free_from;
    int d_buffers = 0;
    instant d_started;
    // In samples received.
    std::size_t d_place = 0;
    std::size_t d_full_at = 0; //!< where the queue ended when it overflowed; 0 if it has not
    std::size_t d_resumed = 0; //!< after the last overflow
    std::size_t d_overran = 0;

    const instant d_epoch;
    std::mutex d_mutex; //!< for the queue, and a transmitter's file
    std::atomic<bool> d_closing = false;
    std::thread d_antenna_thread;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& arguments)
{
    return arguments.count("air") != 0 ? SoapySDR::KwargsList{ arguments } : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const SoapySDR::Kwargs& arguments)
{
    if (arguments.count("air") == 0)
        throw std::runtime_error("the argument air is missing");
    return new loopback(arguments);
}

const SoapySDR::Registry registration("dwbf_loopback", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
