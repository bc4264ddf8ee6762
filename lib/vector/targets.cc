// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the vector instructions that this processor has.
#include "vector/targets.h"

#include "code/fail.h"
#include "vector/highway_config.h"

#include <gnuradio/dwbf/options.h>

#include <hwy/targets.h>

namespace gr::dwbf {
namespace {

target describe(std::int64_t bit, std::size_t index)
{
    if (bit == HWY_AVX3)
        return { "AVX-512", index, 64 };
    if (bit == HWY_EMU128 || bit == HWY_SCALAR)
        return { "none", index, 0 };
    return { HWY_ARCH_X86 != 0 ? hwy::TargetName(bit) : "NEON", index,
             bit == HWY_AVX2 ? 32U : 16U };
}

std::vector<target> detect_targets()
{
    std::vector<target> targets;
    for (auto left = hwy::SupportedTargets() & HWY_TARGETS; left != 0; left &= left - 1) {
        const auto bit = left & -left;
        hwy::ChosenTarget chosen;
        chosen.Update(bit);
        const bool alone = (HWY_TARGETS & (HWY_TARGETS - 1)) == 0;
        targets.push_back(describe(bit, alone ? 0 : chosen.GetIndex()));
    }
    return targets;
}

const std::vector<target>& targets()
{
    static const auto detected = detect_targets();
    return detected;
}

} // namespace

std::vector<std::string> instruction_sets()
{
    std::vector<std::string> names;
    for (const auto& t : targets())
        names.push_back(t.name);
    return names;
}

target find_target(const std::string& name)
{
    for (const auto& t : targets())
        if (name == "auto" || t.name == name)
            return t;
    fail("this processor cannot run the instruction set '", name, "'");
}

} // namespace gr::dwbf
