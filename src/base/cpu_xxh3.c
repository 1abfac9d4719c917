#include "base/cpu_xxh3.h"

#ifdef __x86_64__
#include <immintrin.h>
#include <stdlib.h>
#include <string.h>

#define XXH_VECTOR XXH_AVX2
#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2"))), apply_to = function)
#else
#pragma GCC target("avx2")
#endif
#endif

#define XXH_INLINE_ALL
#include <xxhash.h>

void xxh3_avx2(const void *data, size_t size, uint64_t *low, uint64_t *high)
{
    XXH128_hash_t value = XXH3_128bits(data, size);
    *low = value.low64;
    *high = value.high64;
}

void xxh3_avx2_update(void *state, const void *data, size_t size)
{
    XXH3_128bits_update(state, data, size);
}

#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute pop
#endif
