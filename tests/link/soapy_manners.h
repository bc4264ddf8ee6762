// SPDX-License-Identifier: GPL-3.0-or-later
// What the drivers of common radios offer, from the sources of SoapyHackRF, SoapyRTLSDR,
// SoapyPlutoSDR, SoapyUHD, SoapyBladeRF, LimeSuite and SoapySDRPlay3. The USRP is a B200.
#pragma once

#include <SoapySDR/Constants.h>
#include <SoapySDR/Types.hpp>

#include <array>

//! What a receiver's driver does once its queue is full.
enum class overflow {
    drops_oldest,   //!< and reports it at the next read
    empties_queue,  //!< at the next read, which reports it
    after_queue,    //!< reports it once the queue is read, and goes on from then
    without_report, //!< as the last, in silence
};

struct manner {
    // Each pair is for transmitting and receiving.
    std::array<std::vector<std::string>, 2> antennas;
    std::array<SoapySDR::Range, 2> gains;
    SoapySDR::Range frequencies;
    SoapySDR::RangeList rates;
    std::size_t buffer = 0;    //!< in samples; only whole ones are sent
    std::size_t queued = 0;    //!< buffers before a write blocks or a read overflows; 0 never does
    std::size_t in_flight = 0; //!< buffers that have left the queue, but not the antenna
    float full_scale = 0;      //!< of its whole numbers; 0 for none
    bool removes_dc = false;
    overflow overflows = overflow::after_queue;
    SoapySDR::RangeList bandwidths;
    std::size_t mtu = 0;          //!< what it reports and takes at once, if not the buffer
    bool heeds_burst_end = false; //!< it then sends a part of a buffer, with zeros after it
};

inline manner manner_of(const std::string& name)
{
    SoapySDR::RangeList whole_megahertz;
    for (int rate = 1; rate <= 20; ++rate)
        whole_megahertz.emplace_back(1e6 * rate, 1e6 * rate);
    using names = std::vector<std::string>;
    using range = SoapySDR::Range;
    if (name == "hackrf")
        return { { names{ "TX/RX" }, names{ "TX/RX" } },
                 { range(0, 61), range(0, 116) },
                 { 0, 7.25e9 },
                 whole_megahertz,
                 131072,
                 15,
                 4,
                 127,
                 false,
                 overflow::drops_oldest,
                 { range(1.75e6, 1.75e6), range(2.5e6, 2.5e6), range(5e6, 5e6), range(8e6, 8e6) } };
    if (name == "rtlsdr")
        return { { names{}, names{ "RX" } },
                 { range(), range(0, 49.6) },
                 { 24e6, 1764e6 },
                 { range(225001, 300000), range(900001, 3.2e6) },
                 131072,
                 15,
                 0,
                 127,
                 false,
                 overflow::empties_queue,
                 { range(0, 8e6) } };
    if (name == "pluto")
        return { { names{ "A" }, names{ "A_BALANCED" } },
                 { range(0, 89), range(0, 73) },
                 { 70e6, 6e9 },
                 { range(25e6 / 96, 61.44e6) },
                 4096,
                 4,
                 0,
                 2047,
                 false,
                 overflow::without_report,
                 { range(2e5, 2e5), range(1e6, 1e6), range(2e6, 2e6), range(1e7, 1e7) } };
    if (name == "uhd")
        return { { names{ "TX/RX" }, names{ "TX/RX", "RX2" } },
                 { range(0, 89.75), range(0, 76) },
                 { 42e6, 6.008e9 },
                 { range(62.5e3, 56e6) },
                 2040,
                 16,
                 0,
                 32767,
                 true,
                 overflow::after_queue,
                 { range(2e5, 56e6) },
                 0,
                 true };
    if (name == "bladerf" || name == "lime") {
        auto like_usrp = manner_of("uhd");
        like_usrp.full_scale = 2047;
        // A bladeRF's buffer also holds a timestamp. LimeSuite queues 4 Mi samples.
        like_usrp.mtu = name == "lime" ? 2040 : 4096;
        like_usrp.buffer = name == "lime" ? 1020 : 4064;
        like_usrp.queued = name == "lime" ? 4112 : 32;
        return like_usrp;
    }
    if (name == "sdrplay") {
        auto receiver = manner_of("rtlsdr");
        receiver.gains[SOAPY_SDR_RX] = range(0, 48); // Of reduction.
        receiver.frequencies = { 1e3, 2e9 };
        return receiver;
    }
    return { { names{ "TX", "RX" }, names{ "TX", "RX" } },
             { range(0, 60), range(0, 60) },
             { 1e6, 6e9 },
             { range(1e3, 1e8) },
             3000,
             0,
             0,
             0,
             true,
             overflow::after_queue,
             {} };
}
