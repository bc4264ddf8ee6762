// SPDX-License-Identifier: GPL-3.0-or-later
// Keeps the memory of large arrays that Python has dropped, for the next ones.
#pragma once

#include <pybind11/pybind11.h>

#include <algorithm>
#include <memory>
#include <vector>

namespace gr::dwbf::bindings {

/*!
 * The C library hands such memory back to the system, and faulting it in again can take a quarter
 * as long as decoding into it. Only a thread that holds the GIL may use this class.
 */
class spare_memory
{
public:
    static bool suits(std::size_t bytes) { return bytes >= least_bytes && bytes <= most_bytes; }

    //! Memory that comes back when the capsule goes.
    static std::pair<void*, pybind11::capsule> take(std::size_t bytes)
    {
        auto& kept = spares();
        const auto found =
            std::find_if(kept.begin(), kept.end(), [&](auto& b) { return b->size == bytes; });
        auto own = found != kept.end() ? std::move(*found) : std::make_unique<block>(bytes);
        if (found != kept.end())
            kept.erase(found);
        void* data = own->data.get();
        return { data, pybind11::capsule(own.release(), &give_back) };
    }

private:
    static constexpr std::size_t least_bytes = std::size_t{ 1 } << 17;
    static constexpr std::size_t most_bytes = std::size_t{ 1 } << 24;
    static constexpr std::size_t most_blocks = 3; //!< those of one Result

    // NOLINTBEGIN(*-avoid-c-arrays): a vector would fill its memory
    struct block {
        explicit block(std::size_t bytes) : size(bytes), data(new std::byte[bytes]) {}

        std::size_t size;
        std::unique_ptr<std::byte[]> data;
    };
    // NOLINTEND(*-avoid-c-arrays)

    //! The oldest comes first.
    static std::vector<std::unique_ptr<block>>& spares()
    {
        static std::vector<std::unique_ptr<block>> kept;
        return kept;
    }

    static void give_back(void* returned)
    {
        auto& kept = spares();
        kept.emplace_back(static_cast<block*>(returned));
        if (kept.size() > most_blocks)
            kept.erase(kept.begin());
    }
};

} // namespace gr::dwbf::bindings
