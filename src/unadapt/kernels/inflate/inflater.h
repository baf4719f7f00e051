/* The inflater has no portable form: without its vectors, ISA-L is as fast. */
#pragma once
#include <stdint.h>

#include "simd.h"
#include "status.h"

#if HAVE_X86
#include "members.h"

static int can_inflate(void) {
    return simd_level() == SIMD_AVX512 && __builtin_cpu_supports("avx512vbmi") &&
           __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("gfni") &&
           __builtin_cpu_supports("vpclmulqdq");
}
#else
typedef struct Gzip Gzip;
#define GZIP_BYTES 1
#define can_inflate() 0
#define prepare_crc()
#define start_gzip(memory) NULL
#define read_gzip(gzip, out, size, filled) BAD_HEADER
#define make_input_room(gzip, size) ((uint8_t *)NULL)
#define add_input(gzip, size)
#define is_whole(gzip) 0
#endif
