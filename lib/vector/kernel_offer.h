// SPDX-License-Identifier: GPL-3.0-or-later
// How a vector kernel tells whether it can run a code, and at what cost.
#pragma once

#include "engine/engine.h"
#include "vector/targets.h"

#include <functional>
#include <memory>

namespace gr::dwbf {

/*!
 * \brief What a kernel says of itself for one code, one set of settings and one target.
 *
 * It and the engines that it makes keep references to the code and the settings. Those
 * engines must not outlive it.
 */
template <class Engine>
struct kernel_offer {
    static kernel_offer refuse(const char* why) { return { nullptr, why }; }

    //! Empty if the kernel cannot run.
    std::function<std::unique_ptr<Engine>()> make;
    const char* obstacle = "the algorithm has none";
    //! The time of an iteration, in unaligned vector loads.
    double cost = 0;
    const char* layout = "";  //!< of a kernel within one frame
    std::uint32_t frames = 1; //!< side by side
    bool gives_soft_output = true;
    //! The scalar engine is faster, so the kernel runs only when it is asked for.
    bool on_request = false;
};

//! An edge's iteration in scalar code, in the units of kernel_offer::cost.
inline constexpr double scalar_cost = 8;

using frame_offer = kernel_offer<frame_engine>;
using lane_offer = kernel_offer<lane_engine>;

//! A value that is made on its first use, and shared by the copies of this object.
template <class T>
class on_demand
{
public:
    explicit on_demand(std::function<T()> make) : d_make(std::move(make)) {}

    const T& get() const
    {
        if (!*d_value)
            *d_value = std::make_unique<T>(d_make());
        return **d_value;
    }

private:
    std::function<T()> d_make;
    std::shared_ptr<std::unique_ptr<T>> d_value = std::make_shared<std::unique_ptr<T>>();
};

} // namespace gr::dwbf
