// SPDX-License-Identifier: GPL-3.0-or-later
// Include before any Highway header: which targets the kernels are built for.
#pragma once

#include <hwy/detect_compiler_arch.h>

// The kernels keep vectors in arrays and a lane mask in 64 bits, which rules out
// scalable vectors. Other targets would add build time and no speed.
#if HWY_ARCH_X86
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_SSE4 | HWY_EMU128 | HWY_SCALAR))
#elif HWY_ARCH_ARM_A64 && defined(DWBF_NEON_WITHOUT_AES)
// Every aarch64 processor has this one. HWY_NEON also needs AES, which a Raspberry Pi 4 lacks.
#define HWY_DISABLED_TARGETS (~(HWY_NEON_WITHOUT_AES | HWY_EMU128 | HWY_SCALAR))
#elif HWY_ARCH_ARM_A64
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#else
#define HWY_COMPILE_ONLY_SCALAR
#endif
