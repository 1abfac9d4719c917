/* How many bytes two places have in common: the innermost step of every search. */
#ifndef CODEC_COMPARE_H
#define CODEC_COMPARE_H

#include "base/bytes.h"
#include "base/cpu.h"
#include "base/mem.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

enum { COMPARE_WIDTH = 32 };

/* Reads COMPARE_WIDTH bytes and counts up to `limit`, which is at most that. */
static inline unsigned compare_portable(const uint8_t *a, const uint8_t *b, unsigned limit)
{
    for (unsigned at = 0; at < limit; at += 8) {
        uint64_t difference = load_le64(a + at) ^ load_le64(b + at);
        if (difference)
            return LESSER(at + (unsigned)__builtin_ctzll(difference) / 8, limit);
    }
    return limit;
}

#ifdef __x86_64__
ALWAYS_INLINE uint32_t equal_bytes_sse2(const void *a, const void *b)
{
    return (uint32_t)_mm_movemask_epi8(_mm_cmpeq_epi8(_mm_loadu_si128(a), _mm_loadu_si128(b)));
}

/* The same without a branch. Every x86-64 processor has these instructions. */
static inline unsigned compare(const uint8_t *a, const uint8_t *b, unsigned limit)
{
    uint64_t equal = equal_bytes_sse2(a, b) | equal_bytes_sse2(a + 16, b + 16) << 16;

    return (unsigned)__builtin_ctzll((equal & ((UINT64_C(1) << limit) - 1)) + 1);
}

/* The same again, for functions that are WITH_AVX2. */
WITH_AVX2 static inline unsigned compare_avx2(const uint8_t *a, const uint8_t *b, unsigned limit)
{
    __m256i same =
        _mm256_cmpeq_epi8(_mm256_loadu_si256((const void *)a), _mm256_loadu_si256((const void *)b));
    uint32_t equal = (uint32_t)_mm256_movemask_epi8(same);
    if (__builtin_constant_p(limit) && limit == COMPARE_WIDTH)
        return _tzcnt_u32(~equal);
    return _tzcnt_u32(_bzhi_u32(equal, limit) + 1);
}
#else
#define compare compare_portable
#define compare_avx2 compare_portable
#endif

typedef unsigned comparer(const uint8_t *a, const uint8_t *b, unsigned limit);

/* Goes on from `length` equal bytes. Reads up to COMPARE_WIDTH bytes past `limit`. */
ALWAYS_INLINE unsigned compare_on(comparer *equal_bytes, const uint8_t *a, const uint8_t *b,
                                  unsigned length, unsigned limit)
{
    unsigned more;
    do {
        more = equal_bytes(a + length, b + length, COMPARE_WIDTH);
        length += more;
    } while (more == COMPARE_WIDTH && length < limit);
    return LESSER(length, limit);
}

#endif
