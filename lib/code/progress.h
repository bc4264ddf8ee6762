// SPDX-License-Identifier: GPL-3.0-or-later
// Lets a caller follow the long steps of setting up a code, and stop them by throwing.
#pragma once

#include <cstddef>
#include <functional>
#include <utility>

namespace gr::dwbf {

//! While it exists, it hears the reports of the thread that made it.
class progress_listener
{
public:
    using callback = std::function<void(const char* step, double share)>;

    explicit progress_listener(callback hear)
        : d_hear(std::move(hear)), d_outer(std::exchange(current(), this))
    {
    }
    ~progress_listener() { current() = d_outer; }
    progress_listener(const progress_listener&) = delete;
    progress_listener& operator=(const progress_listener&) = delete;

    static void report(const char* step, std::size_t done, std::size_t total)
    {
        if (current() != nullptr)
            current()->d_hear(step, static_cast<double>(done) / static_cast<double>(total));
    }

private:
    static progress_listener*& current()
    {
        thread_local progress_listener* listener = nullptr;
        return listener;
    }

    callback d_hear;
    progress_listener* d_outer;
};

} // namespace gr::dwbf
