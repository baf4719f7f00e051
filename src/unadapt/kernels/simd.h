/* Chooses the instruction set at run time. Every level must give the same bytes. */
#pragma once
#include <stdlib.h>
#include <string.h>

enum { SIMD_PORTABLE, SIMD_AVX2, SIMD_AVX512 };

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define HAVE_X86 1
#define TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define TARGET_AVX512 __attribute__((target("avx2,bmi,bmi2,popcnt,avx512f,avx512bw,avx512vl,avx512dq")))
/* AVX-512 as it has been since Ice Lake and Zen 4. */
#define TARGET_VBMI2 \
    __attribute__((target("avx2,bmi,bmi2,popcnt,avx512f,avx512bw,avx512vl,avx512dq,avx512vbmi,avx512vbmi2,gfni,vpclmulqdq")))
/* The instance of a function for one instruction set. */
#define AT_LEVEL(level, name) \
    ((level) == SIMD_AVX512 ? name##_avx512 : (level) == SIMD_AVX2 ? name##_avx2 : name##_portable)
#else
#define HAVE_X86 0
#define AT_LEVEL(level, name) name##_portable
#endif

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* For loops that pass over a batch's text. It outgrows a core's own caches, and the processor fetches too little ahead. */
ALWAYS_INLINE void fetch_ahead(const void *text) { __builtin_prefetch((const char *)text + 2048); }

/* The best level of this processor, lowered by UNADAPT_SIMD=portable or avx2. Call it with the GIL held. */
static inline int simd_level(void) {
    int level = SIMD_PORTABLE;
#if HAVE_X86
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) level = SIMD_AVX2;
    if (level && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512dq"))
        level = SIMD_AVX512;
#endif
    const char *limit = getenv("UNADAPT_SIMD");
    if (limit && !strcmp(limit, "portable")) return SIMD_PORTABLE;
    if (limit && !strcmp(limit, "avx2") && level > SIMD_AVX2) return SIMD_AVX2;
    return level;
}
